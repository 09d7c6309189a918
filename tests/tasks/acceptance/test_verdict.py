"""Acceptable, not acceptable or incomplete; and social risk, whatever the drawing."""

import numpy as np
import pytest

from pipeqra.cli.summary import print_summary
from pipeqra.flows.notes import run_note
from pipeqra.warehouse.audit.comparison import compare
from support import SITE, feature, oil_line

SHORT = [(-2000, 0), (2000, 0)]
LINE = SITE.line(points=SHORT)
HAMLET = SITE.box("hamlet", -100, 500, 100, 600, 20)
VILLAGE = SITE.box("village", -400, 280, 400, 480, 150)


def area(key, x0, y0, x1, y1, **properties):
    ring = SITE.degrees([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)])
    return feature("Polygon", [ring], {"id": key} | properties)


def road(key, *points):
    return feature("LineString", SITE.degrees(points), {"id": key, "category": "IV"})


def social(run):
    return run.query("SELECT value / limit_value AS ratio FROM verdicts WHERE criterion = 'social_risk_public'")[
        "ratio"
    ]


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"places": [HAMLET]}, True),
        ({"places": [SITE.point("probe", 0, 9000)]}, None),
        ({"land": [area("field", 0, 50, 300, 300, kind="farmland")]}, None),
        ({"roads": [road("r", (0, -900), (0, 900))]}, None),
        ({"places": [SITE.box("far", 0, 9000, 99, 9099, 50)]}, None),
        ({"places": [SITE.box("just beyond", 0, 1500, 99, 1599, 50)]}, True),
        ({"places": [SITE.box("far", 0, 9000, 99, 9099, 50)], "coverage": [area("c", -9e3, -9e3, 9e3, 1e4)]}, True),
    ],
)
def test_only_a_study_that_shows_its_people_is_acceptable(assessed, tables, expected):
    run = assessed(pipelines=[LINE], **tables)
    assert run.acceptable is expected
    assert list(run.query("FROM verdict_gaps")["reason"]) == ["nobody"] * (expected is None)


def test_the_kilometres_whose_reach_leaves_the_coverage_are_named_in_the_users_chainage(assessed, warehouse, capsys):
    """The coverage, in two sheets, ends abreast of km 103. Accidents reach past that from one reach before it."""
    sheets = [area("west", -5000, -3000, -500, 3000), area("east", -500, -3000, 1000, 3000)]
    line = SITE.line(points=SHORT, start_km=100)
    whole, run = (assessed(pipelines=[line], places=[HAMLET], **own) for own in ({}, {"coverage": sheets}))
    [gap] = run.query("FROM verdict_gaps").itertuples()
    assert (gap.from_km, gap.to_km) == pytest.approx((103 - gap.reach_m / 1e3, 104), abs=0.011)
    assert gap.reach_m > run.one("SELECT max(across_m) FROM zones WHERE effect = 'lethality'")
    assert (run.acceptable, run.verdict) == (None, "incomplete")
    print_summary(run)
    assert f"L, km {gap.from_km:.2f}-104.00" in capsys.readouterr().out
    assert "INCOMPLETE, accidents reach beyond the coverage" in run_note(warehouse, run.run_id)[0]
    [change] = [c for c in compare(warehouse, whole.run_id, run.run_id) if c.kind == "overall"]
    assert (change.before, change.after) == ("acceptable", "incomplete")


def test_an_exceeded_limit_outweighs_what_is_lacking(assessed):
    run = assessed(pipelines=[LINE], places=[VILLAGE], coverage=[area("c", -500, -500, 500, 500)])
    assert run.acceptable is False
    assert len(run.query("FROM verdict_gaps")) == 1


def test_the_summary_counts_what_is_in_reach_and_says_what_stands_beside_the_verdict(assessed, capsys):
    places = [SITE.box("hut", 0, 300, 10, 310, 2), SITE.box("far", 0, 9000, 99, 9099, 50)]
    roads = [road("a", (900, 400), (1200, 400)), road("b", (1200, 400), (1500, 400))]
    print_summary(assessed(pipelines=[LINE], places=places, roads=roads))
    out = capsys.readouterr().out
    assert "Verdict: acceptable.\nWithin reach and judged: 1 of 2 places; roads and railways: 1." in out
    assert "public: 0 of 1 above the limit\n  Individual risk, public (on roads and railways): 0 of 1" in out
    assert "(1): hut, 300 m against 350 m" in out
    assert "fire_law_for_gas = 1" in out


def test_the_fire_law_can_be_applied_to_gas(assessed):
    run = assessed(pipelines=[LINE], places=[HAMLET], toml="[criteria]\nfire_law_for_gas = 1")
    limits = run.mapping("SELECT criterion, limit_value FROM verdicts WHERE criterion LIKE 'fire%'")
    assert (limits, run.acceptable) == ({"fire_individual_risk_public": 1e-8, "fire_social_risk_public": 1e-7}, False)


@pytest.mark.parametrize("gap_m", [12, -40])
def test_a_dangerous_section_runs_on_through_a_joint(assessed, gap_m):
    halves = [SITE.line("A", [(-2000, 0), (0, 0)]), SITE.line("B", [(2000, 0), (gap_m, 0)])]
    [whole], cut = (social(assessed(pipelines=lines, places=[VILLAGE])) for lines in ([LINE], halves))
    assert list(cut) == pytest.approx([whole, whole], rel=0.02)


def test_strings_on_both_sides_of_a_village_are_summed_however_it_is_cut(assessed):
    """By symmetry each gives the same curve. In three strips, no strip is within reach of both."""
    strings = [LINE, SITE.line("M", [(-2000, 3000), (2000, 3000)])]
    strips = [SITE.box(f"s{y}", -300, y, 300, y + 800, 600) for y in (300, 1100, 1900)]
    town = [SITE.box("town", -300, 300, 300, 2700, 1800)]
    [alone] = social(assessed(pipelines=[LINE], places=town))
    for places in (town, strips):
        assert list(social(assessed(pipelines=strings, places=places))) == pytest.approx([2 * alone] * 2, rel=0.02)


def test_a_road_sums_the_strings_of_one_crossing_but_not_crossings_far_apart(assessed):
    lines = [SITE.line(key, [(-2000, y), (2000, y)]) for key, y in (("A", 0), ("B", 40), ("C", 8000))]
    run = assessed(pipelines=lines, roads=[road("r", (0, -2000), (0, 20)), road("s", (0, 20), (0, 10_000))])
    assert run.mapping("FROM judged_together SELECT dangerous_section_id, group_id") == {
        "A#1": "A#1",
        "B#1": "A#1",
        "C#1": "C#1",
    }


def test_an_oil_pipe_is_judged_whole_for_its_losses(assessed):
    rows = [oil_line("A", [(0, 0), (300, 0)], accidents_per_1000km_year=1), oil_line("B", [(300, 0), (1200, 0)])]
    run = assessed(pipelines=rows, toml="[parameters.numerics]\nfootprint_nodes = 24\npool_ladder_ratio = 1.6")
    own = run.query("FROM environmental_risk WHERE section IS NULL ORDER BY pipeline_id")["oil_loss_t_per_1000km_year"]
    mean = np.average(own, weights=[300, 900])
    judged = run.mapping("SELECT subject_id, value FROM verdicts WHERE criterion = 'oil_loss'")
    assert judged == pytest.approx({"A": mean, "B": mean}, rel=1e-3)
