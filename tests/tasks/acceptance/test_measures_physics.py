"""A measure does what the same pipe would do if it were stated, and nothing where the accident never meets it."""

import numpy as np
import pytest

from pipeqra.study.loading import load_study
from support import SITE, feature, oil_line, write_study

COARSE = "[parameters.numerics]\nfootprint_nodes = 24\n"
SHORT = [(-1000, 0), (1000, 0)]
VILLAGE = [SITE.box("P", -200, 35, 200, 200, 300)]
RISK = "SELECT variant, individual_risk_per_year FROM place_risk"


def measure(variant, kind, value, **more):
    return {"variant": variant, "pipeline_id": "L", "kind": kind, "value": value} | more


def codes(folder, **tables):
    return set(load_study(write_study(folder, **tables)).tables["warnings"]["code"])


def test_a_dyke_acts_only_on_the_pools_that_reach_it(assessed):
    measures = [measure("far", "dyke", 5000), measure("near", "dyke", 30)]
    run = assessed(pipelines=[oil_line(points=SHORT)], places=VILLAGE, measures=measures, toml=COARSE)
    risk = run.mapping(RISK)
    assert risk["near"] < risk["far"] == risk["base"]
    free, held = (run.mapping("SELECT hole, area_m2 FROM spills WHERE variant = ?", name) for name in ("base", "near"))
    assert held == pytest.approx({hole: min(area, np.pi * 30**2) for hole, area in free.items()})


def test_a_dyke_holds_nothing_under_water(assessed):
    river = feature("LineString", SITE.degrees([(0, -900), (0, 900)]), {"id": "R", "width_m": 500})
    measures = [measure("dyke", "dyke", 100, from_km=0.3, to_km=1.7)]
    run = assessed(pipelines=[oil_line(points=SHORT)], waters=[river], measures=measures, toml=COARSE)
    damage = run.mapping(
        "SELECT variant, sum(damage_rub_per_year) FROM expected_damage WHERE item = 'water' GROUP BY ALL"
    )
    assert damage["dyke"] == pytest.approx(damage["base"], rel=0.01)
    assert run.one("SELECT count(*) FROM warnings WHERE code = 'dyke_under_water' AND variant = 'dyke'") == 1


@pytest.mark.parametrize("design", [pytest.param({}, marks=pytest.mark.slow), {"design_wall_mm": 9}])
@pytest.mark.parametrize(
    ("kind", "column", "value"), [("wall", "wall_mm", 14), ("cover", "cover_m", 1.5), ("pressure", "pressure_mpa", 4)]
)
@pytest.mark.slow
def test_a_pipe_has_one_risk_whether_it_is_stated_or_is_a_measure(assessed, kind, column, value, design):
    """A design wall goes with its pressure."""
    tables = {"places": VILLAGE, "toml": COARSE}
    built = assessed(pipelines=[oil_line(points=SHORT, **design)], measures=[measure("v", kind, value)], **tables)
    if design and kind == "pressure":
        design = {"design_wall_mm": 9 * 4 / 6.3}
    stated = assessed(pipelines=[oil_line(points=SHORT, **design, **{column: value})], **tables)
    assert built.mapping(RISK)["v"] == pytest.approx(stated.mapping(RISK)["base"], rel=1e-3)


def test_a_tenth_of_a_millimetre_of_wall_makes_no_cliff_and_cover_does_nothing_above_ground(assessed):
    """The wall's two factors of the gas scheme fall as 22.5 − 12.5·r does from 10."""
    line = SITE.line(points=SHORT, wall_mm=16.5, design_wall_mm=16.5, laying="above_ground")
    measures = [measure("wall", "wall", 16.6), measure("cover", "cover", 1.8)]
    run = assessed(pipelines=[line], measures=measures, toml=COARSE)
    rates = run.mapping("SELECT variant, accidents_per_1000km_year FROM sections")
    weight = run.one(
        "SELECT sum(cause_weight * weight) FROM input_factors WHERE rule = 'wall_change' AND variant = 'base'"
    )
    assert rates["wall"] == pytest.approx(0.1 * (1 - weight * 1.25 * 0.1 / 16.5))
    assert rates["cover"] == rates["base"] == pytest.approx(0.1)


def test_a_lower_gas_pressure_on_a_part_takes_the_whole_pipe(tmp_path):
    lines = [SITE.line(), SITE.line("M", [(9000, 0), (5000, 0)])]
    measures = [measure("v", "pressure", 2.5, from_km=4, to_km=6)]
    study = load_study(write_study(tmp_path, pipelines=lines, measures=measures))
    sections = study.variants["v"].records["input_sections"]
    assert {(s["pipeline_id"], round(s["to_km"] - s["from_km"]), round(s["pressure_mpa"], 6)) for s in sections} == {
        ("L", 10, 2.5),
        ("M", 4, 2.5),
    }


@pytest.mark.parametrize(
    ("pipe", "code", "is_warned"),
    [
        ({"pressure_mpa": 1.2}, "distribution_pressure", True),
        ({"pressure_mpa": 1.3}, "distribution_pressure", False),
        ({"wall_mm": 9}, "thin_wall", True),
        ({"wall_mm": 15.7}, "thin_wall", False),
        ({"wall_mm": 15.7, "design_wall_mm": 16.5}, "below_design_wall", True),
    ],
)
def test_a_pipe_that_the_rates_were_not_made_for_is_a_warning(tmp_path, pipe, code, is_warned):
    """At 7.4 MPa a wall of 9 mm bears 576 MPa. One of 15.7 mm is a usual one."""
    assert (code in codes(tmp_path, pipelines=[SITE.line(**pipe)])) == is_warned


def test_advice_pays_once_for_all_the_rows_that_a_pressure_takes(tmp_path):
    lines = [SITE.line(), SITE.line("M", [(9000, 0), (5000, 0)])]
    catalogue = [{"kind": "pressure", "value": 2.5, "cost_rub_km": 1e6}]
    planner = load_study(write_study(tmp_path, pipelines=lines, catalogue=catalogue)).planner
    joined, [offer] = planner.network.joined, planner.catalogue
    [bought] = joined.bought_once([joined.priced(offer, name).on(name, 0, km) for name, km in (("L", 10), ("M", 4))])
    assert bought.cost_rub == pytest.approx(14e6, rel=1e-4)
