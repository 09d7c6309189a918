"""Setbacks, and variants beside the base."""

import numpy as np
import pytest

from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from pipeqra.study.starting.starter import write_example
from pipeqra.tasks.engine.shards import shard_of
from support import SITE, feature, oil_line, profile, run_stages, straight, write_study

WALL, DYKE = "Стенка и заглубление", "Обвалование"


def measure(kind, value=None, variant=None, **more):
    return {"variant": variant or kind, "pipeline_id": "L", "kind": kind, "value": value} | more


@pytest.fixture(scope="module")
def section_26(tmp_path_factory, warehouse):
    write_example(folder := tmp_path_factory.mktemp("setback"), "setback")
    return run_stages(folder, warehouse)


def test_wall_and_cover_take_lisanovs_rate_down_and_the_risk_with_it(section_26):
    rows = section_26.query("FROM setback_results WHERE object_kind = 'place'").set_index("variant")
    assert (rows.loc["base", "distance_m"], rows.loc["base", "required_m"]) == pytest.approx((27, 150), abs=0.05)
    rates, risks = rows["accidents_per_1000km_year"], rows["individual_risk_per_year"]
    assert (rates["base"], rates[WALL]) == pytest.approx((0.0133, 0.0116), abs=5e-5)
    assert risks[WALL] / risks["base"] == pytest.approx(rates[WALL] / rates["base"], rel=0.01)
    assert risks["all"] < risks[DYKE] < risks[WALL]
    assert rows.loc["all", "effectiveness"] == pytest.approx(1 - risks["all"] / risks["base"])
    assert rows.loc["all", "safe_distance_m"] < rows.loc[WALL, "safe_distance_m"] < rows.loc["base", "safe_distance_m"]


def test_a_dyke_at_the_river_removes_the_damage_to_water(section_26):
    rows = section_26.query("FROM setback_results WHERE object_kind = 'water'").set_index("variant")
    assert (rows.loc["base", "acceptable"], rows.loc[DYKE, "acceptable"]) == (False, True)
    assert rows.loc[DYKE, "water_rub_per_1000km_year"] == 0 < rows.loc["base", "water_rub_per_1000km_year"]


def test_the_cost_per_life_saved(section_26):
    rows = section_26.query("FROM variant_results").set_index("variant")
    saved = rows.loc["base", "collective_risk_per_year"] - rows.loc["all", "collective_risk_per_year"]
    assert rows.loc["all", "cost_per_life_rub"] == pytest.approx(51e6 / (30 * saved))


def test_hardening_larionovs_line_removes_49_3_percent(tmp_path, warehouse):
    write_example(tmp_path, "seismic")
    run = run_stages(tmp_path, warehouse)
    assert run.one("SELECT rate_effectiveness FROM variant_results WHERE variant <> 'base'") == pytest.approx(
        0.493, abs=5e-4
    )


def test_setbacks_of_a_gas_line_and_its_safe_distance(assessed):
    places = [SITE.point("near", 0, 200, 3, radius_m=0.1), SITE.point("far", 2000, 360, 3, radius_m=0.1)]
    roads = [feature("LineString", SITE.degrees([(-3000, -900), (-3000, 900)]), {"id": "R", "category": "IV"})]
    run = assessed(pipelines=[SITE.line(points=straight(), status="designed")], places=places, roads=roads)
    road, place = run.query("FROM setback_results ORDER BY from_km").itertuples()
    half_km = np.sqrt(350**2 - 200**2) / 1e3
    assert (place.object_id, place.required_m, place.acceptable) == ("near", 350, False)
    assert (place.from_km, place.to_km) == pytest.approx((5 - half_km, 5 + half_km), abs=1e-3)
    assert place.safe_distance_m == pytest.approx(
        run.one("SELECT distance_m FROM risk_distances WHERE level_per_year = 1e-5"), abs=1
    )
    assert (road.distance_m, road.from_km, road.to_km) == pytest.approx((0, 1.75, 2.25), abs=1e-3)


def test_twin_lines_share_the_limit_so_their_safe_distance_is_that_of_one_at_twice_the_rate(assessed):
    places, query = [SITE.box("near", 0, 200, 9, 209, 2)], "SELECT max(safe_distance_m) FROM setback_results"
    twins = assessed(pipelines=[SITE.line(), SITE.line("twin")], places=places).one(query)
    doubled = assessed(pipelines=[SITE.line(accidents_per_1000km_year=0.2)], places=places).one(query)
    assert twins == pytest.approx(doubled, rel=1e-3)
    assert twins > 100


def test_each_gas_measure_acts_through_scores_or_physics_and_recomputes_only_what_it_touches(assessed):
    measures = [measure("casing"), measure("cover", 1.3), measure("score", 0, factor="F31"), measure("pressure", 5.4)]
    measures += [measure("closure", 600), measure("valve", 3600, from_km=5), measure("score", 1.87, "total")]
    lines = [SITE.line(), SITE.line("other", [(0, 9000), (5000, 9000)])]
    run = assessed(pipelines=lines, places=[SITE.point("P", 0, 301)], measures=measures)
    risk = run.mapping("SELECT variant, potential_risk_per_year FROM place_risk")
    ratios = {name: risk[name] / risk["base"] for name in ("casing", "cover", "score", "total")}
    assert ratios == pytest.approx(
        {"casing": 0.86, "cover": 1 - 0.14 * 0.18 * (1 - 0.83 * 0.5 / 3.74), "score": 1 - 0.37 * 0.6, "total": 0.5}
    )
    lowered = assessed(pipelines=[SITE.line(pressure_mpa=5.4)], places=[SITE.point("P", 0, 301)]).potentials()["P"]
    rate = run.one("SELECT accidents_per_1000km_year FROM sections WHERE variant = 'pressure' AND pipeline_id = 'L'")
    assert (risk["pressure"], rate) == pytest.approx((lowered, 0.1))
    masses = run.mapping("SELECT variant, max(mass_kg) FROM releases WHERE pipeline_id = 'L' GROUP BY ALL")
    assert max(masses["closure"], masses["valve"]) < masses["base"]
    tasks = run.query("SELECT stage, shard FROM stage_runs WHERE status = 'computed' AND shard LIKE 'casing/%'")
    assert set(tasks["shard"]) == {f"casing/{shard_of('gas', 'L', 16)}", "casing/network"}
    assert not {"hazards", "releases", "zones", "casualties", "damage"} & set(tasks["stage"])


def test_a_valve_added_to_a_long_line_that_lists_none_makes_no_spill_larger(assessed):
    tables = {"pipelines": [oil_line(points=[(0, 0), (60_000, 0)])], "profile": profile((0, 300), (60, 0))}
    toml = "[parameters.numerics]\nfootprint_nodes = 16\npool_ladder_ratio = 2\nspill_step_m = 1000"
    run = assessed(**tables, measures=[measure("valve", 600, from_km=20, variant="v")], toml=toml)
    masses = run.query(
        "PIVOT (SELECT variant, round(km) AS km, mass_kg FROM spills WHERE hole = 'full_bore') "
        "ON variant IN ('base', 'v') USING max(mass_kg) ORDER BY km"
    )
    assert (masses["v"] <= masses["base"] * 1.002).all()
    assert masses["v"][21] < masses["base"][21] / 2


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (measure("casing", pipeline_id="X"), "there is no line 'X'"),
        (measure("dyke", 10), "makes no sense on a gas line"),
        (measure("detection", 10), "makes no sense on a gas line"),
        (measure("wall"), "expected 1 to 100 mm"),
        (measure("valve", 60), "a valve stands at from_km"),
        (measure("casing", variant="base"), "choose another name"),
        (measure("score", 1, factor="F99"), "no factor 'F99'"),
        (measure("casing", from_km=3, to_km=30), "beyond the end"),
    ],
)
def test_a_senseless_measure_is_an_input_error(tmp_path, row, words):
    with pytest.raises(StudyError, match=words) as caught:
        load_study(write_study(tmp_path, pipelines=[SITE.line()], measures=[row]))
    assert [(fault.file, fault.row) for fault in caught.value.faults] == [("measures.csv", 2)]
