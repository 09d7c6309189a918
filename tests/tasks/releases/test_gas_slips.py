"""Ordinary inputs that would make a gas line's risk too low: each is mended, or gets a warning."""

import math

import pytest

from pipeqra.study.loading import load_study
from support import SITE, straight, write_study

COARSE = "[parameters]\nnumerics.break_point_tolerance = 0.2\nnumerics.footprint_nodes = 16\n"
VILLAGE = [SITE.box("v", -300, 150, 300, 400, 300)]


def line(key="L", points=((-5000, 0), (5000, 0)), **own):
    return SITE.line(key, straight(points), **{"diameter_mm": 530, "wall_mm": 8, "pressure_mpa": 5.4} | own)


def chain(*pressures_mpa, **own):
    """Rows A, B, … of 1 km each."""
    return [
        line("ABCD"[i], [(1000 * i, 0), (1000 * i + 1000, 0)], pressure_mpa=mpa, **own)
        for i, mpa in enumerate(pressures_mpa)
    ]


def station(km, name="A", **own):
    return {"pipeline_id": name, "km": km} | own


@pytest.fixture
def load(tmp_path_factory):
    return lambda **tables: load_study(write_study(tmp_path_factory.mktemp("study"), **tables))


def codes(study):
    return {notice.code for notice in study.notices}


@pytest.mark.parametrize(
    ("stated_mpa", "km", "expected_mpa"),
    [
        ((3.8, 3.8, 3.8), 0.5, [3.8, 5.4, 5.4]),
        ((3.8, 3.8, 1.6), 0.5, [3.8, 5.4, 1.6]),
        ((3.8, 2.5, 2.5), 0.5, [3.8, 2.5, 2.5]),
        ((3.8, 2.5, 2.5), 1.01, [3.8, 5.4, 5.4]),
        ((3.8, 7.4, 3.8), 1.01, [3.8, 7.4, 3.8]),
    ],
)
def test_a_discharge_carries_on_as_far_as_a_regulator(load, stated_mpa, km, expected_mpa):
    study = load(pipelines=chain(*stated_mpa), stations=[station(km, discharge_pressure_mpa=5.4)])
    assert list(study.tables["input_pipelines"]["pressure_mpa"]) == expected_mpa
    assert ("discharge_carried" in codes(study)) == (5.4 in expected_mpa)


def test_a_cut_after_a_station_changes_no_risk(assessed):
    tables = {
        "stations": [station(0.5, discharge_pressure_mpa=5.4)],
        "places": [SITE.point("p", 2000, 150)],
        "toml": COARSE,
    }
    whole = assessed(pipelines=[line("A", [(0, 0), (3000, 0)], pressure_mpa=3.8)], **tables)
    cut = assessed(pipelines=chain(3.8, 3.8, 3.8), **tables)
    assert cut.potentials() == pytest.approx(whole.potentials(), rel=0.03)


def test_a_measure_halves_a_carried_discharge_as_it_does_the_station(load):
    measures = [{"variant": "low", "pipeline_id": "B", "kind": "pressure", "value": 2.7}]
    study = load(pipelines=chain(3.8, 3.8, 3.8), stations=[station(0.5, discharge_pressure_mpa=5.4)], measures=measures)
    found = {row["pipeline_id"]: row["pressure_mpa"] for row in study.variants["low"].records["input_pipelines"]}
    assert found == pytest.approx({"A": 1.9, "B": 2.7, "C": 2.7})


@pytest.mark.parametrize("speed_m_s", [13, 27, 33, 100])
def test_a_drop_that_needs_too_fast_a_flow_is_named(load, speed_m_s):
    """(p₁/p₂)² = 1 + (u/c)²·f·L/d, with c = √(Z·R·T) about 362 m/s."""
    end_mpa = 5.501 / math.sqrt(1 + (speed_m_s / 362) ** 2 * 0.0095 * 1e4 / 0.514) - 0.101
    assert ("steep_drop" in codes(load(pipelines=[line(end_pressure_mpa=end_mpa)]))) == (speed_m_s > 30)


def branch(gap_m):
    return [line("M", diameter_mm=1420, wall_mm=16.5), line("B", [(0, gap_m), (0, 3000)])]


def village(**own):
    return {"pipelines": [line()], "places": [SITE.box("v", -300, 150, 300, 400, 300, **own)]}


def boosted(to_km):
    return {
        "pipelines": [line("A", pressure_mpa=3.8)],
        "stations": [station(0, discharge_pressure_mpa=5.4)],
        "sections": [{"pipeline_id": "A", "from_km": 0, "to_km": to_km, "pressure_mpa": 3.8}],
    }


SLIPS = {
    "pressure_rise": (
        {"pipelines": chain(5.4, 5.4, end_pressure_mpa=5.39)},
        {"pipelines": chain(5.4, 5.39, end_pressure_mpa=5.39)},
    ),
    "pressure_overridden": (boosted(10.01), boosted(2)),
    "near_miss": ({"pipelines": branch(70)}, {"pipelines": branch(40)}),
    "no_compressor": (
        {"pipelines": [line("A")], "stations": [station(5) | {"name": "ГРС «Ольховка»"}]},
        {"pipelines": [line("A")], "stations": [station(5) | {"name": "КС-2"}, station(10) | {"name": "ГРС"}]},
    ),
    "quick_escape": (village(escape_speed_m_s=5), village(escape_speed_m_s=2.5, reaction_time_s=5)),
    "shelter_may_burn": (village(escape_speed_m_s=0, indoor_share=1), village(escape_speed_m_s=0)),
}


@pytest.mark.parametrize("code", SLIPS)
def test_a_slip_is_named_and_its_sound_twin_is_not(load, code):
    slip, sound = SLIPS[code]
    assert code in codes(load(**slip))
    assert code not in codes(load(**sound))


@pytest.mark.parametrize(("end_m", "has_station", "is_named"), [(100, 0, 1), (100, 1, 0), (1500, 0, 0)])
def test_a_line_that_stops_beside_people_is_named(assessed, end_m, has_station, is_named):
    stations = {"stations": [station(1.5 + end_m / 1e3)]} if has_station else {}
    run = assessed(pipelines=[line("A", [(-1500, 0), (end_m, 0)])], places=VILLAGE, toml=COARSE, **stations)
    assert run.one("SELECT count(*) FROM warnings WHERE code = 'open_ends'") == is_named


@pytest.mark.parametrize("closing_s", [10, 600])
def test_a_valve_that_shuts_within_its_stroke_is_named(assessed, closing_s):
    valves = [{"pipeline_id": "L", "km": 0.5, "closing_time_s": closing_s}]
    run = assessed(pipelines=[line(points=[(0, 0), (1000, 0)])], valves=valves, toml=COARSE)
    assert run.one("SELECT count(*) FROM warnings WHERE code = 'quick_valve'") == (closing_s == 10)
