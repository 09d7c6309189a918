"""What feeds a break: each layout against an equal one that is drawn otherwise, or against the gas that it holds."""

import math

import numpy as np
import pytest

from pipeqra.models.gas.corridor import Solver
from pipeqra.models.gas.network import Assumptions, Layout, Link, supply_of, supply_outflow
from pipeqra.models.gas.state import density_kg_m3
from pipeqra.study.loading import load_study
from pipeqra.study.parameters.fluids import natural_gas
from support import DEFAULTS, SITE, run_stages, write_study

GAS, SOLVER = natural_gas(DEFAULTS), Solver(0.0095, 3, 0.1)
COARSE = "[parameters]\nnumerics.break_point_tolerance = 0.2\nnumerics.footprint_nodes = 16\n"
NARROW = {"diameter_mm": 530, "wall_mm": 8}
ENDLESS = Assumptions(1e7, 1e7, math.inf)
AIR_PA = 101_325
# With Z = 0.850 at 7.5 MPa.
ESCAPING_KG_M3 = 7.4e6 / (0.850 * 505 * 288)


def ends(run, line, km, column="people_flow_kg_s"):
    """Upstream and downstream, between the break points."""
    found = run.query("FROM gas_outflows WHERE pipeline_id = ? ORDER BY km", [line])
    return [
        np.interp(km, own["km"], own[column])
        for side in ("upstream", "downstream")
        for own in [found[found["side"] == side]]
    ]


def closed(line, *kms):
    return [{"pipeline_id": line, "km": km, "trip_time_s": 0} for km in kms]


def held_kg(*pipes):
    return ESCAPING_KG_M3 * sum(math.pi / 4 * bore_m**2 * length_m for bore_m, length_m in pipes)


def test_a_wide_pipe_feeds_a_narrow_kilometre_within_it(assessed):
    """500 m from a vessel, the choked isothermal flow solves f·L/d = 1/M² − 1 + ln M² at M = 0.28: 1,240 kg/s."""
    run = assessed(
        pipelines=[SITE.line()], sections=[{"pipeline_id": "L", "from_km": 4.5, "to_km": 5.5} | NARROW], toml=COARSE
    )
    assert all(1100 < flow < 1260 for flow in ends(run, "L", 5))


@pytest.mark.parametrize("direction", [1, -1])
def test_legs_run_on_into_the_next_row_whichever_way_it_is_drawn(assessed, direction):
    narrow = [{"pipeline_id": "L", "from_km": 2, "to_km": 3} | NARROW]
    whole = assessed(pipelines=[SITE.line(points=[(0, 0), (3000, 0)])], sections=narrow, toml=COARSE)
    rows = [SITE.line("A", [(0, 0), (2000, 0)]), SITE.line("B", [(2000, 0), (3000, 0)][::direction], **NARROW)]
    cut = assessed(pipelines=rows, toml=COARSE)
    assert ends(cut, "A", 1.5) == pytest.approx(ends(whole, "L", 1.5), rel=0.01)
    assert ends(cut, "B", 0.5)[::direction] == pytest.approx(ends(whole, "L", 2.5), rel=0.01)
    assert ends(whole, "L", 2.5)[0] > 2 * ends(whole, "L", 2.5)[1]


def test_a_branch_and_its_main_line_empty_through_a_break_in_either(assessed):
    lines = [SITE.line("M", [(-1000, 0), (1000, 0)]), SITE.line("B", [(0, 0), (0, 1500)], **NARROW)]
    run = assessed(pipelines=lines, stations=closed("M", 0, 2) + closed("B", 1.5), toml=COARSE)
    masses_kg = run.query("SELECT mass_kg FROM releases")["mass_kg"]
    assert list(masses_kg) == pytest.approx([held_kg((1.387, 2000), (0.514, 1500))] * len(masses_kg), rel=0.01)
    assert ends(run, "B", 0.5, "mass_kg") == pytest.approx(
        [held_kg((1.387, 2000), (0.514, 500)), held_kg((0.514, 1000))], rel=0.01
    )


def test_the_far_string_of_three_feeds_the_break_through_the_middle_one(assessed):
    lines = [SITE.line(name, [(0, y), (1000, y)]) for name, y in (("A", 0), ("B", 60), ("C", 120))]
    links = [
        {"pipeline_id": a, "km": 0.5, "other_pipeline_id": b, "other_km": 0.5, "diameter_mm": 1000}
        for a, b in ("AB", "BC")
    ]
    stations = [station for name in "ABC" for station in closed(name, 0, 1)]
    run = assessed(pipelines=lines, crossovers=links, stations=stations, toml=COARSE)
    assert sum(ends(run, "A", 0.25, "mass_kg")) == pytest.approx(held_kg((1.387, 3000)), rel=0.01)


def stepped(far_pa):
    """2 km at 5 MPa, broken in the middle, and 20 km at another pressure beyond one end."""
    layout = Layout()
    a, b, c, d = map(layout.add_node, (5e6, 5e6, far_pa, far_pa))
    for link in (
        Link("pipe", (a,), (b,), 0.5, 2e3, 0),
        Link("joint", (b,), (c,), 0.5),
        Link("pipe", (c,), (d,), 0.5, 2e4, 0),
    ):
        layout.add_link(link)
    return supply_outflow(supply_of(layout, 0, 1e3, (1e7, 1e7), ENDLESS), GAS, SOLVER)


def test_a_regulator_passes_gas_toward_the_break_only():
    """Pipe at 0.2 MPa takes none of the broken pipe's gas, so that side flows at first as a closed leg."""
    lower, higher = stepped(0.2e6), stepped(7e6)
    early = (lower.time_s > 1) & (lower.time_s < 15)
    assert lower.flow_kg_s[early, 1] == pytest.approx(lower.flow_kg_s[early, 0], rel=0.01)
    assert higher.released_kg()[1] > 21 * higher.released_kg()[0]


@pytest.mark.parametrize("seed", range(40))
def test_any_tangle_of_pipes_releases_the_gas_that_it_held(seed):
    """A tree with links that close loops, and with stations that feed it. It ends at the pressure of the air."""
    rng, layout = np.random.default_rng(seed), Layout()
    pressure_pa, widest_m = 10 ** rng.uniform(5.5, 7.4), 10 ** rng.uniform(-1.3, 0.15)
    nodes = [layout.add_node(pressure_pa) for _ in range(rng.integers(2, 9))]
    pairs = [(int(rng.integers(node)), node) for node in nodes[1:]]
    pairs += [tuple(map(int, rng.choice(nodes, 2, replace=False))) for _ in range(rng.integers(4))]
    for number, (a, b) in enumerate(pairs):
        bore_m = widest_m * rng.choice([1, 1, 0.5, 0.2])
        is_pipe = number == 0 or rng.random() < 0.75
        length_m = 10 ** rng.uniform(0, 4.5)
        layout.add_link(
            Link("pipe", (a,), (b,), bore_m, length_m, 0) if is_pipe else Link("tee", (a,), (b,), bore_m, loss=1)
        )
    if seed % 2:
        layout.feeds[int(rng.choice(nodes))] = 2e-6 * pressure_pa * widest_m**2, 60.0
    supply = supply_of(layout, 0, layout.links[0].length_m * rng.uniform(0.001, 0.999), (1e7, 1e7), ENDLESS)
    volume_m3 = sum(math.pi / 4 * link.bore_m**2 * link.length_m for link in layout.links)
    held = volume_m3 * density_kg_m3(np.array(pressure_pa), GAS) * (1 - AIR_PA / pressure_pa)
    fed_kg = sum(flow * time_s for flow, time_s in layout.feeds.values())
    assert supply_outflow(supply, GAS, SOLVER).released_kg().sum() == pytest.approx(held + fed_kg, rel=0.01)


LAYOUTS = {
    "ring": [[(0, 0), (600, 0), (600, 600)], [(600, 600), (0, 600), (0, 0)]],
    "loop": [[(0, 0), (1500, 0)], [(300, 0), (300, 300), (1200, 300), (1200, 0)]],
    "chain and tee": [[(0, 0), (700, 0)], [(1400, 0), (700, 0)], [(700, 0), (700, 800)]],
}


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 9))])
def test_odd_studies_give_finite_flows_and_a_fire_at_every_break(tmp_path, warehouse, seed):
    """Bores and pressures are extreme and unequal, and stations and valves stand at joints and tees."""
    rng, routes = np.random.default_rng(seed), list(LAYOUTS.values())[seed % 3]
    pipes = [((57, 4), (325, 12), (1420, 32))[i] for i in rng.integers(3, size=len(routes))]
    lines = [
        SITE.line(f"L{i}", points, diameter_mm=size, wall_mm=wall, pressure_mpa=float(rng.choice([0.6, 5.4, 11.8])))
        for i, (points, (size, wall)) in enumerate(zip(routes, pipes, strict=True))
    ]
    stations = [{"pipeline_id": f"L{rng.integers(len(routes))}", "km": float(rng.choice([0, 0.3, 0.7]))}]
    valves = [{"pipeline_id": "L1", "km": float(rng.choice([0, 0.3, 0.7])), "closing_time_s": int(rng.choice([0, 30]))}]
    write_study(tmp_path, COARSE, pipelines=lines, stations=stations, valves=valves)
    assert len(load_study(tmp_path).tables["input_joints"])
    run = run_stages(tmp_path, warehouse)
    assert run.one("SELECT bool_and(isfinite(mass_kg) AND mass_kg >= 0 AND people_flow_kg_s >= 0) FROM gas_outflows")
    assert run.one("SELECT bool_and(isfinite(length_m) AND length_m > 0) FROM flames")
