"""Accident rates through the stages."""

import numpy as np
import pytest
from scipy.stats import norm

from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from pipeqra.study.starting.score_sheet import write_score_sheet
from pipeqra.study.starting.starter import write_example
from support import SITE, oil_line, run_stages, straight, write_study

GAS = SITE.line(points=straight())
RATES = "SELECT from_km, accidents_per_1000km_year FROM sections"
TABLE_3 = {"F11": 0.83, "F12": 6, "F13": 0, "F15": 0, "F21": 1, "F24": 0, "F25": 8, "F33": 9, "F41": 9, "F51": 2.6}


def stretch(from_km, to_km, **values):
    return {"pipeline_id": "L", "from_km": from_km, "to_km": to_km} | values


def test_larionovs_line_has_his_rates(tmp_path, warehouse):
    write_example(tmp_path, "seismic")
    (tmp_path / "measures.csv").unlink()
    run = run_stages(tmp_path, warehouse)
    maps = run.query("FROM seismic_maps ORDER BY map")
    assert list(maps["broken_km"]) == pytest.approx([42.5, 105, 406.25])
    assert list(maps["rate_per_km_year"]) == pytest.approx([3.148e-5, 3.889e-5, 3.009e-5], rel=2e-4)
    assert run.one("SELECT accidents_per_year / length_km FROM pipeline_risk") == pytest.approx(7.889e-5, rel=1e-4)
    assert run.one("SELECT seismic_rate FROM sections WHERE from_km = 600") == pytest.approx(
        0.001 * 0.75 * 1e3, rel=1e-4
    )
    (tmp_path / "study.toml").write_text("[defaults.oil]\nhardened = true")
    hardened = run_stages(tmp_path, warehouse).one("SELECT accidents_per_year / length_km FROM pipeline_risk")
    assert 1 - hardened / 7.889e-5 == pytest.approx(0.493, abs=5e-4)


def test_base_rates_by_fluid_service_and_status(assessed):
    lines = [oil_line("old"), oil_line("new", status="designed"), SITE.line("gas", accidents_per_1000km_year=None)]
    found = assessed(pipelines=lines).mapping("SELECT pipeline_id, accidents_per_1000km_year FROM sections")
    assert found == pytest.approx({"old": 0.27, "new": 0.027, "gas": 0.14})


def test_a_rate_from_larionovs_statistics_and_from_none(assessed):
    counts = zip((2, 5, 2, 0, 1), (51_000, 54_900, 55_000, 54_900, 54_900), strict=True)
    statistics = [{"accidents": count, "exposure_km_years": km} for count, km in counts]
    statistics.append({"pipeline_id": "clean", "accidents": 0, "exposure_km_years": 20_000})
    run = assessed(pipelines=[oil_line(), oil_line("clean")], statistics=statistics)
    [row] = run.query("FROM sections WHERE pipeline_id = 'L'").itertuples()
    assert row.accidents_per_1000km_year == pytest.approx(0.037, abs=1e-4)
    assert (row.base_rate_low, row.base_rate_high) == pytest.approx((4.795 / 270.7, 18.39 / 270.7), rel=1e-3)
    assert run.one("SELECT base_rate FROM sections WHERE pipeline_id = 'clean'") == pytest.approx(3.689 / 20, rel=1e-3)


def test_reporting_an_accident_never_lowers_the_rate(assessed):
    """With none on record the count is the top of the 95% Poisson interval, −ln 0.025."""
    lines = [oil_line(str(count), [(0, 900 * count), (1000, 900 * count)]) for count in range(6)]
    statistics = [{"pipeline_id": count, "accidents": count, "exposure_km_years": 20_000} for count in range(6)]
    found = assessed(pipelines=lines, statistics=statistics).query(
        "SELECT base_rate FROM sections ORDER BY pipeline_id"
    )
    assert list(found["base_rate"] * 20) == pytest.approx([-np.log(0.025)] * 4 + [4, 5])


def test_a_far_seismic_zone_leaves_the_rate_of_a_near_one(assessed):
    """Map C gives the near zone 0.0002 × 0.75 a km and year. The far one makes map A govern the line."""
    near, far = stretch(4, 5, map_a=6, map_b=7, map_c=9), stretch(6, 10, map_a=7, map_b=7, map_c=8)
    for zones in ([near], [near, far]):
        run = assessed(pipelines=[oil_line()], seismic=zones)
        assert run.one("SELECT seismic_rate FROM sections WHERE from_km = 4") == pytest.approx(0.15, rel=1e-3)


def test_a_stretch_of_stress_keeps_its_rate_when_it_is_cut(assessed):
    case = {"temperature_difference_c": 40, "yield_mean_mpa": 330, "yield_sd_mpa": 25, "adds_to_rate": True}
    whole, cut = (
        assessed(pipelines=[oil_line()], stress=rows, pressures="pipeline_id,pressure_bar\n" + "L,60\n" * 20)
        for rows in ([stretch(0, 2, **case)], [stretch(0, 0.5, **case), stretch(0.5, 2, **case)])
    )
    assert cut.mapping(RATES)[0] == pytest.approx(whole.mapping(RATES)[0])


def test_lisanovs_section_26_in_each_way_of_scoring(assessed):
    rest = dict.fromkeys(["F10", "F20", "F30", "F40", "F50", "F60", "F70"], 0)
    scores = [stretch(2, 3, factor=code, score=score) for code, score in (TABLE_3 | rest).items()]
    sections = [
        stretch(1, 2, score=1.481),
        stretch(3, 4, cover_m=0.8, wall_mm=11, design_wall_mm=6.9),
        stretch(4, 5, casing="да"),
    ]
    sections.append(stretch(5, 6, region_factor=2, age_factor=1.5))
    run = assessed(pipelines=[oil_line(status="designed")], sections=sections, scores=scores)
    measured = 3 + 0.15 * (0.83 - 3) + 0.028 * (2.572 - 3)
    expected = [0.027, 0.0133, 0.009 * 1.233, 0.009 * measured, 0.027 * 0.25, 0.081, 0.027]
    assert run.mapping(RATES) == pytest.approx(dict(enumerate(expected)), rel=3e-3)
    causes = run.mapping("SELECT from_km, sum(accidents_per_1000km_year) FROM section_causes GROUP BY ALL")
    assert causes == pytest.approx(run.mapping(RATES))


def test_the_gas_scheme_and_a_scheme_of_the_users_own(assessed):
    scores = [stretch(0, 5, factor="f31", score=10), stretch(0, 5, factor="F12")]
    assert assessed(pipelines=[GAS], scores=scores).mapping(RATES) == pytest.approx(
        {0: 0.1 * (1 + 0.37 * 0.6 * (10 / 3.74 - 1)), 5: 0.1}
    )
    factors = "fluid,cause,cause_weight,factor,weight\ngas,rust,0.8,R,1\ngas,frost,0.2,Z,1\n"
    run = assessed(pipelines=[GAS], factors=factors, scores=[stretch(0, 10, factor="R", score=0)])
    assert run.mapping("SELECT cause, accidents_per_1000km_year FROM section_causes") == pytest.approx({"frost": 0.02})


def test_the_score_sheet_is_read_back_and_changes_nothing_until_it_is_filled(tmp_path):
    write_study(tmp_path, pipelines=[SITE.line("=1+1")])
    write_score_sheet(tmp_path)
    study = load_study(tmp_path)
    assert (study.rows_read["scores.xlsx"], len(study.tables["input_sections"])) == (30, 1)
    with pytest.raises(StudyError, match="already has scores"):
        write_score_sheet(tmp_path)


def test_nested_seismic_polygons_become_chainage(assessed):
    zones = [SITE.box("", -3000, -900, 3000, 900, None, map_b=7), SITE.box("", 1234, -900, 2000, 900, None, map_b=9)]
    run = assessed(pipelines=[GAS], seismic=zones)
    found = run.query("SELECT from_km, seismic_rate FROM sections ORDER BY from_km")
    assert list(found["from_km"]) == pytest.approx([0, 2, 6.234, 7, 8], abs=1e-3)
    assert list(found["seismic_rate"]) == pytest.approx([0, 0.05, 0.75, 0.05, 0], rel=2e-4)


def test_a_named_earthquake_breaks_the_chord_of_each_intensity(assessed):
    quake = SITE.point("Q", 0, 10_000, None, magnitude=6, depth_km=10)
    run = assessed(pipelines=[SITE.line(points=straight([(-60_000, 0), (60_000, 0)]))], earthquakes=[quake])
    half_km = [np.sqrt(10 ** (2 * (12 - intensity) / 3.5) - 200) for intensity in (7.5, 6.5)]
    found = run.mapping("SELECT probability, sum(to_km - from_km) FROM earthquake_sections GROUP BY ALL")
    assert found == pytest.approx({0.15: 2 * half_km[0], 0.05: 2 * (half_km[1] - half_km[0])}, abs=0.2)


@pytest.mark.parametrize("adds", [False, True])
def test_wall_stress_its_highest_warming_and_its_part_in_the_rate(assessed, adds):
    case = stretch(
        0, 2, temperature_difference_c=40, yield_mean_mpa=330, yield_sd_mpa=25, adds_to_rate=adds, severity="critical"
    )
    run = assessed(pipelines=[oil_line()], stress=[case], pressures="pipeline_id,pressure_bar\n" + "L,60\n" * 20)

    def q(difference_c):
        axial = 63 - 2.472 * difference_c
        return norm.cdf((np.sqrt(210**2 - 210 * axial + axial**2) - 330) / 25)

    assert run.one("SELECT failure_probability FROM stress_results") == pytest.approx(q(40))
    assert run.mapping(RATES) == pytest.approx({0: 0.27 + adds * 500 * q(40), 2: 0.27})
    highest = run.mapping("SELECT level, temperature_difference_c FROM stress_levels")
    assert {level: q(c) for level, c in highest.items()} == pytest.approx({"B": 1e-2, "C": 1e-6}, rel=0.01)


def test_a_fault_tree_is_the_rate_of_a_section_and_of_a_tanker(assessed):
    toml = '[fault_trees.t]\ntop = {or = ["x", "y"]}\nx = {and = ["a", "b"]}\n'
    toml += 'y = {and = ["a", "c"]}\na = 1e-3\nb = 0.2\nc = 0.5'
    tanks = [SITE.point("T", 0, 900, None, kind="tanker", mass_t=11.2, fault_tree="t", count=2)]
    run = assessed(pipelines=[GAS], sections=[stretch(0, 4, fault_tree="t")], tanks=tanks, toml=toml)
    assert run.mapping(RATES + " WHERE pipeline_id = 'L'") == pytest.approx({0: 0.6, 4: 0.1})
    assert run.one("SELECT accidents_per_year FROM pipeline_risk WHERE pipeline_id = 'T'") == pytest.approx(1.2e-3)
    assert run.mapping("SELECT events, probability FROM cut_sets") == pytest.approx(
        {'["a", "b"]': 2e-4, '["a", "c"]': 5e-4}
    )


def test_severity_comes_from_the_consequences_unless_it_is_given(assessed):
    sections = [stretch(4, 6, name="village"), stretch(9, 10, severity="Negligible")]
    run = assessed(pipelines=[GAS], sections=sections, places=[SITE.box("P", 0, 100, 200, 300, 200)])
    found = run.query("SELECT severity, level FROM risk_matrix ORDER BY from_km").to_numpy().tolist()
    assert found == [["non_critical", "B"], ["catastrophic", "A"], ["non_critical", "B"], ["negligible", "C"]]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"scores": [stretch(0, 5, factor="F11", score=1), stretch(4, 6, factor="F11", score=2)]},
            "row 3, column score: overlaps row 2",
        ),
        ({"scores": [stretch(0, 5, factor="F99", score=1)]}, "no factor 'F99'"),
        ({"seismic": [stretch(0, 5, map_a=7), stretch(4, 6, map_a=8)]}, "row 3, column map_a: overlaps row 2"),
        ({"seismic": [stretch(0, 50, map_a=7)]}, "row 2, column to_km: km 50 is beyond"),
        ({"seismic": "map_a,map_b\n7,8\n"}, "or a polygon"),
        ({"factors": "fluid,cause,cause_weight,factor,weight\ngas,rust,0.8,R,1\n"}, "sum to 0.8"),
        (
            {"stress": [stretch(0, 1, temperature_difference_c=9, yield_mean_mpa=400, yield_sd_mpa=9)]},
            "has no series 'L'",
        ),
        ({"pressures": "series,pressure_mpa\nL,5\nL,high\n"}, "row 3, column pressure_mpa"),
        ({"sections": [stretch(0, 1, fault_tree="none")]}, "has no [fault_trees.none]"),
        ({"toml": '[fault_trees.t]\na = {or = ["b"]}\nb = {and = ["a"]}'}, "feed each other"),
        ({"toml": '[fault_trees.t]\na = {at_least = 3, of = ["b"]}\nb = 2'}, "from 0 to 1"),
        ({"toml": "[fault_trees.t]\na = 0.1\nb = 0.2"}, "one top event"),
    ],
)
def test_bad_frequency_input_names_its_rows(tmp_path, tables, words):
    with pytest.raises(StudyError) as caught:
        load_study(write_study(tmp_path, pipelines=[GAS], **tables))
    assert words in str(caught.value)
