"""Both methods against measured fires, the Dutch zoning distances, and the deaths at Carlsbad."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from layout import figure, table
from observed_fires import lethality_at
from scipy.optimize import brentq
from scipy.special import ndtri
from studies import Studies, line, method_toml

from pipeqra.flows import Assessment
from pipeqra.models.fire.flames import Fire
from pipeqra.models.fire.radiation import heat_flux_w_m2
from pipeqra.study.parameters.gas_setup import setup_of
from pipeqra.study.parameters.methods import DEFAULT_METHOD, METHODS
from pipeqra.study.parameters.registry import default_parameters, values_of

FILES = POOL, JETS, JET_GAUGES = "phoenix_2_flux.csv", "jet_fires.csv", "jet_fire_flux.csv"
PHOENIX_KG_S, PHOENIX_FLAME_M = 363.0, 146.0
DUTCH = [(323.9, 0.01, 140.0), (323.9, 0.99, 70.0), (168.3, 0.01, 70.0)]
"""Outer diameter in mm, lethality, and Gasunie's distance at 40 bar. Its 100% is set beside our 99%."""
DUTCH_MPA, DUTCH_S, DUTCH_INTERCEPT = 4.0, 20.0, -36.38
CARLSBAD, CARLSBAD_M = {"diameter_mm": 762, "pressure_mpa": 4.65}, 206.0
FLUX_MISS, DISTANCE_MISS = 1.5, 1.2
"""A ratio beyond these, either way, is a miss."""
SETUPS = {method: setup_of(values_of(default_parameters(method))) for method in METHODS}


def compare_measured(studies: Studies, folder: Path) -> dict[str, Any]:
    lines = [line(size, fluid="gas", diameter_mm=size, pressure_mpa=DUTCH_MPA) for size in {row[0] for row in DUTCH}]
    lines.append(line("Carlsbad", fluid="gas", **CARLSBAD))
    runs = {method: studies.run("zones", method_toml(method), pipelines=lines) for method in METHODS}
    deaths = {
        method: {name: lethality_at(run, "Carlsbad", CARLSBAD_M, name) for name in ("C11", "C13", "C21")}
        for method, run in runs.items()
    }
    rows = [[f"`{method}`", *(_share(value) for value in own.values())] for method, own in deaths.items()]
    heads = ["Method", "Crater fire, calm", "Crater fire, downwind", "Jets, on their worst bearing"]
    return {
        "flux_miss": FLUX_MISS,
        "distance_miss": DISTANCE_MISS,
        "phoenix": _phoenix(pd.read_csv(folder / POOL)),
        "jets": _jets(pd.read_csv(folder / JETS, index_col="test"), pd.read_csv(folder / JET_GAUGES)),
        "dutch": _dutch(runs),
        "carlsbad": {"table": table(heads, rows), "calm": [own["C11"] for own in deaths.values()]},
    }


def _flux_kw_m2(fire: Fire, along_m: Any, across_m: Any) -> Any:
    setup, points = SETUPS[DEFAULT_METHOD], (np.asarray(metres, dtype=float) for metres in (along_m, across_m))
    return heat_flux_w_m2(fire.flames, next(points), next(points), setup.air, setup.strips) / 1e3


def _ratio(ratio: float, miss: float) -> str:
    return f"{ratio:.2f}" if 1 / miss <= ratio <= miss else f"**{ratio:.2f}, miss**"


def _share(lethality: float) -> str:
    return f"{lethality:.0%}" if lethality >= 0.5 else f"**{lethality:.0%}, miss**"


def _phoenix(gauges: pd.DataFrame) -> dict[str, Any]:
    fires = [setup.fire("C11", PHOENIX_KG_S, 0.0) for setup in SETUPS.values()]
    distances_m, measured = gauges["distance_from_centre_m"].to_numpy(), gauges["flux_kw_m2"].to_numpy()
    ours = np.array([_flux_kw_m2(fire, 0.0, distances_m) for fire in fires])
    rows = [
        [f"{side}, {metres:.0f} m", theirs, *(f"{figure(flux)}; {_ratio(flux / theirs, FLUX_MISS)}" for flux in own)]
        for side, metres, theirs, own in zip(gauges["direction"], distances_m, measured, ours.T, strict=True)
    ]
    return {
        "table": table(["Gauge", "Measured, kW/m²", *(f"`{method}`; ratio" for method in METHODS)], rows),
        "ratios": ours / measured,
        "implied": fires[0].emissive_power_w_m2 / 1e3 * measured / ours[0],
        "emissive": fires[0].emissive_power_w_m2 / 1e3,
        "flames_m": (fires[0].length_m, PHOENIX_FLAME_M),
    }


def _jets(tests: pd.DataFrame, gauges: pd.DataFrame) -> dict[str, Any]:
    rows, ratios, lengths = [], list[float](), []
    for name, test in tests.iterrows():
        fire, own = SETUPS[DEFAULT_METHOD].fire("C21", test["flow_kg_s"], 0.0), gauges[gauges["test"] == name]
        lengths.append(fire.length_m / test["flame_m"])
        cells = ["none", ""]
        if len(own):
            found = _flux_kw_m2(fire, own["along_from_hole_m"], own["across_m"]) / own["flux_kw_m2"].to_numpy()
            ratios += list(found)
            measured = f"{len(own)}: {own['flux_kw_m2'].min():.1f} to {own['flux_kw_m2'].max():.1f}"
            cells = [measured, " to ".join(_ratio(ratio, FLUX_MISS) for ratio in (found.min(), found.max()))]
        flame = f"{test['flame_m']}; {fire.length_m:.1f}"
        rows.append([name, test["flow_kg_s"], flame, _ratio(lengths[-1], DISTANCE_MISS), *cells])
    heads = ["Test", "Flow, kg/s", "Flame measured; ours, m", "Ratio", "Gauges: kW/m²", "Ratio of fluxes"]
    return {"table": table(heads, rows), "ratios": ratios, "lengths": lengths}


def _dutch(runs: dict[str, Assessment]) -> dict[str, Any]:
    rows, ratios = [], {method: list[float]() for method in runs}
    for size, level, theirs_m in DUTCH:
        cells = []
        for method, run in runs.items():
            ours_m = _standing_reach_m(run, method, str(size), level)
            ratios[method].append(ours_m / theirs_m)
            cells.append(f"{ours_m:.0f}; {_ratio(ours_m / theirs_m, DISTANCE_MISS)}")
        rows.append([f"{size:.0f} mm", f"{level:.0%}", f"{theirs_m:.0f}", *cells])
    heads = ["Pipe", "Lethality", "Gasunie, m", *(f"`{method}`, m; ratio" for method in runs)]
    return {"table": table(heads, rows), "ratios": list(ratios.values())}


def _standing_reach_m(run: Assessment, method: str, name: str, level: float) -> float:
    """For the Dutch person, who stands beside the calm crater fire. The steady flame is that of 60 s throughout."""
    setup, curve = SETUPS[method], run.query("FROM gas_outflow_curves WHERE pipeline_id = ?", [name]).iloc[0]
    times_s = DUTCH_S * np.linspace(0, 1, 60) ** 2
    flows = np.interp(
        times_s if method == DEFAULT_METHOD else 60 + 0 * times_s, curve["time_s"], curve["upstream_kg_s"]
    )
    fires = [setup.fire("C11", flow, flow) for flow in flows]

    def excess(across_m: float) -> float:
        dose = np.trapezoid([(1e3 * _flux_kw_m2(fire, 0.0, across_m)) ** (4 / 3) for fire in fires], times_s)
        return float(DUTCH_INTERCEPT + setup.probit.slope * math.log(dose) - 5 - ndtri(level))

    edge_m = 1.01 * fires[0].diameter_m / 2
    return float(brentq(excess, edge_m, 1e4)) if excess(edge_m) > 0 else edge_m
