"""The check values of both gas methods."""

import math
from typing import Any

import numpy as np
from explicit_flow import closed_leg_kg_s
from layout import Check
from studies import DEFAULTS, Studies, keyed, line, method_toml, one, point

from pipeqra.models.gas.corridor import Corridor, End, Solver, corridor_outflow
from pipeqra.models.gas.state import compressibility
from pipeqra.models.pipe import nominal_size
from pipeqra.study.parameters.fluids import natural_gas
from pipeqra.study.parameters.methods import STEADY_METHOD
from pipeqra.tasks.zones.gas_bursts import PARAMETERS, Pipe, burst_of

SLIDES, REFERENCE = "VNIIGAZ", "Reference"
PIPE = {"fluid": "gas", "diameter_mm": 1420, "wall_mm": 16.5, "pressure_mpa": 7.4, "accidents_per_1000km_year": 0.1}
TREE = {"C11": "0.0576", "C12": "0.0432", "C13": "0.0432", "C21": "0.576", "C31": "0.056", "C41": "0.224"}
RISKS = {0: "5.9e-5", 200: "4.7e-5", 300: "1.9e-5", 400: "4.5e-6"}
SOLVED = {5: "8,250", 30: "5,230", 60: "4,260", 300: "2,570"}
ONE_PERCENT = "FROM zones WHERE effect = 'lethality' AND level = 0.01"
STEADY = method_toml(STEADY_METHOD)
TIMES_S, LEVELS = (5, 20, 60), (0.99, 0.5, 0.01)
FOLLOWING = {
    (324, 6, 4.0): "151 99 70 39 72 115",
    (530, 8, 5.4): "645 431 306 96 166 244",
    (720, 10, 5.4): "1,299 878 625 141 235 334",
    (1420, 16.5, 7.4): "8,478 5,911 4,270 388 581 761",
}
"""By diameter, wall and pressure: one end's flow at TIMES_S, and the reach of LEVELS in calm air."""
CLOSED = "8,474 3,312 177 221 374 572"
CELLS = (50, 200, 1000, 2000)


def gas_checks(studies: Studies) -> tuple[list[Check], dict[str, float]]:
    """The checks, and the figures that explain their misses."""
    pipelines = [line("L", 10, **PIPE)]
    run = studies.run("risk", STEADY, pipelines=pipelines, places=[point(y, 5000, y, population=0) for y in RISKS])
    brighter = studies.run("zones", STEADY + "[parameters]\nfire.crater_emissive_cap_kw_m2 = 170", pipelines=pipelines)
    sand = studies.run("zones", STEADY, pipelines=[line("L", 10, soil="sand", **PIPE)])
    tree = keyed(run, "SELECT scenario, probability FROM scenarios")
    end = run.query("FROM gas_outflows").iloc[0]
    flames, zones = (run.query(sql).set_index("scenario") for sql in ("FROM flames", ONE_PERCENT))
    risks = keyed(run, "SELECT place_id, potential_risk_per_year FROM place_risk")
    leg_t = one(run, "SELECT inventory_kg / length_km FROM pipeline_risk") * end["leg_km"] / 1e3
    widening = one(brighter, f"SELECT along_m {ONE_PERCENT} AND scenario = 'C11'") / zones["along_m"]["C11"]
    wave_m = one(sand, "SELECT DISTINCT along_m FROM zones WHERE effect = 'overpressure_kpa' AND level = 10")
    z = compressibility(np.array([7.5e6]), natural_gas(DEFAULTS))[0]
    sizes = DEFAULTS.numbers("pipe.nominal_sizes_mm")
    checks = [
        *(Check(f"Probability of {name}", SLIDES, theirs, tree[name]) for name, theirs in TREE.items()),
        *(
            Check(f"Nominal size of a {outer} mm pipe", REFERENCE, theirs, f"{nominal_size(outer, sizes):.0f}")
            for outer, theirs in {1420: "1400", 720: "700", 530: "500"}.items()
        ),
        Check("Compressibility at 7.5 MPa", REFERENCE, "0.850", z),
        Check("Gas in a leg of 60 km, t", REFERENCE, "5,498", leg_t),
        Check("Flow from one end at the start, kg/s", REFERENCE, "21,560", end["initial_flow_kg_s"]),
        Check("Flow from one end at 60 s, kg/s", REFERENCE, "4,405", end["people_flow_kg_s"]),
        Check("Crater flame, m", REFERENCE, "433", flames["length_m"]["C11"]),
        Check("Its tilt in the wind, degrees", REFERENCE, "18", flames["tilt_deg"]["C12"]),
        Check("Jet flame, m", REFERENCE, "359", flames["length_m"]["C21"]),
        Check("1% lethality, C11, m", REFERENCE, "560", zones["across_m"]["C11"]),
        Check("1% lethality, C12 downwind, m", REFERENCE, "640", zones["across_m"]["C12"]),
        Check("1% lethality, C21 along, m", REFERENCE, "450", zones["along_m"]["C21"]),
        Check("1% lethality, C21 across, m", REFERENCE, "410", zones["across_m"]["C21"]),
        Check("C11's reach with Ef capped at 170 kW/m², over that at 120", REFERENCE, "1.25", widening),
        *(Check(f"Potential risk at {y} m, a year", REFERENCE, theirs, risks[str(y)]) for y, theirs in RISKS.items()),
        Check("TNT equivalent in sand, kg", REFERENCE, "155", _tnt_kg()),
        Check("Reach of 10 kPa in sand, m", REFERENCE, "61", wave_m),
        Check(
            "Furthest fragment, m", "Accident accounts", "100 to 480", one(run, "SELECT max(range_m) FROM fragments")
        ),
    ]
    ignited = "FROM place_risk_shares WHERE place_id = '0' AND scenario NOT IN ('C31', 'C41')"
    return checks, {"axis_fire_risk": one(run, f"SELECT sum(potential_risk_per_year) {ignited}"), "widening": widening}


def following_checks(studies: Studies) -> tuple[list[Check], dict[str, Any]]:
    """The same for the default method."""
    lines = [line(size, fluid="gas", diameter_mm=size, wall_mm=wall, pressure_mpa=mpa) for size, wall, mpa in FOLLOWING]
    ends = [{"pipeline_id": "closed", "km": km, "trip_time_s": 0} for km in (0, 4)]
    runs = [studies.run("zones", pipelines=[own]) for own in lines]
    runs.append(studies.run("zones", pipelines=[line("closed", 4.0001, **PIPE)], stations=ends))
    names = [*(f"{size} mm at {mpa} MPa" for size, _, mpa in FOLLOWING), "1420 mm, closed legs of 2 km"]
    checks = []
    for name, run, theirs in zip(names, runs, (*FOLLOWING.values(), CLOSED), strict=True):
        curve = run.query("FROM gas_outflow_curves ORDER BY abs(km - 2) LIMIT 1").iloc[0]
        flows = np.interp(TIMES_S, curve["time_s"], curve["upstream_kg_s"])
        calm = f"FROM zones WHERE effect = 'lethality' AND scenario = 'C11' AND abs(km - {curve['km']}) < 1e-9"
        reaches_m = keyed(run, f"SELECT level, across_m {calm}")[list(LEVELS)]
        labels = [*(f"one end at {s} s, kg/s" for s in TIMES_S), *(f"{level:.0%} lethality, m" for level in LEVELS)]
        for label, printed, ours in zip(labels, theirs.split(), (*flows, *reaches_m), strict=True):
            checks.append(Check(f"{name}: {label}", REFERENCE, printed, ours))
    leg = 7.5013e6, math.sqrt(0.850 * 505 * 288), 1.387, 2e3, DEFAULTS.number("outflow.friction_factor")
    explicit = {cells: closed_leg_kg_s(TIMES_S, *leg, cells) for cells in CELLS}
    for time_s, theirs_kg_s, ours in zip(TIMES_S, explicit[CELLS[-1]], flows, strict=True):
        checks.append(
            Check(f"The same legs: one end at {time_s} s, kg/s", "Finite volumes", f"{theirs_kg_s:,.0f}", ours)
        )
    return checks + _solver_checks(), {
        "explicit": {cells: own[-1] for cells, own in explicit.items()},
        "above_ground": _above_ground(studies),
    }


def _above_ground(studies: Studies) -> list[float]:
    """Potential risk at 100 m from DN 500 over that of buried pipe: steady, default, and with an upright fire."""

    def risk(toml: str, laying: str) -> float:
        pipe = line("L", 10, **PIPE | {"diameter_mm": 530, "wall_mm": 8, "pressure_mpa": 5.4, "laying": laying})
        run = studies.run("risk", toml, pipelines=[pipe], places=[point("P", 5000, 100, population=0)])
        return one(run, "SELECT potential_risk_per_year FROM place_risk")

    upright = "[parameters]\nevent_tree.crater_factor_above_ground = 1"
    return [risk(toml, "above_ground") / risk(toml, "buried") for toml in (STEADY, "", upright)]


def _solver_checks() -> list[Check]:
    gas, number = natural_gas(DEFAULTS), DEFAULTS.number
    end = End(pressure_pa=7.5e6, length_m=60e3, valve_distance_m=15e3, valve_time_s=3600.0)

    def flow_kg_s(friction_factor: float, time_s: float) -> float:
        solver = Solver(friction_factor, number("outflow.crossover_loss"), number("outflow.cell_growth"))
        run = corridor_outflow(Corridor(1.387, end, end), gas, solver)
        return float(np.interp(time_s, run.time_s, run.flow_kg_s[:, 0]))

    sonic_kg_s = 7.5e6 / math.sqrt(0.850 * 505 * 288) * math.pi / 4 * 1.387**2 / math.e
    friction = number("outflow.friction_factor")
    return [
        *(
            Check(f"Transient solver at {s} s, kg/s", REFERENCE, theirs, flow_kg_s(friction, s))
            for s, theirs in SOLVED.items()
        ),
        Check("Transient solver with no friction, kg/s", "Closed form ρ·c·A/e", f"{sonic_kg_s:,.0f}", flow_kg_s(0, 10)),
    ]


def _tnt_kg() -> float:
    burst = burst_of(Pipe(1420, 16.5, 1400, 7.4, "sand"), tuple(DEFAULTS.only(PARAMETERS).items()))
    return burst.wave_energy_j / (DEFAULTS.number("blast.tnt_mj_kg") * 1e6)
