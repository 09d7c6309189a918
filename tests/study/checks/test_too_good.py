"""Slips that lie within a column's range and take the risk away. The rates are those of docs/frequency.md."""

import pytest

from pipeqra.study.loading import load_study
from support import SITE, oil_line, write_study

FIELD = oil_line("F", [(-500, 900), (500, 900)], service="field")
HOLES = [{"hole": "only", "share": 1, "area_share": 0.01, "stop_time_s": 300}]
ROAD = {"id": "R", "wkt": "LINESTRING (50 55.99, 50 56.01)"}


@pytest.fixture
def load(tmp_path_factory):
    return lambda **tables: load_study(write_study(tmp_path_factory.mktemp("study"), **tables))


def codes(study):
    return {notice.code for notice in study.notices} - {"level_line", "no_waters", "no_places"}


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({"accidents_per_1000km_year": 2.7e-4}, {"low_rate"}),
        ({"accidents_per_1000km_year": 0.0362, "service": "field"}, {"low_rate"}),
        ({"accidents_per_1000km_year": 0}, {"low_rate"}),
        ({"age_factor": 0}, {"low_rate"}),
        ({"score": 0}, {"low_rate"}),
        ({"accidents_per_1000km_year": 0.027, "score": 1.481}, set()),
        ({"status": "designed", "score": 1}, set()),
        ({"stop_time_s": 5}, {"short_time"}),
        ({"crew_time_s": 120}, {"short_time"}),
        ({"pool_layer_m": 5}, {"deep_pool"}),
        ({"stop_time_s": 120, "crew_time_s": 1800, "pool_layer_m": 0.2}, set()),
        ({"cross_slope_percent": 5}, {"falls_left"}),
        ({"cross_slope_percent": -5}, {"falls_right"}),
    ],
)
def test_a_line_that_is_too_good_is_named_and_a_good_one_is_not(load, stated, expected):
    assert codes(load(pipelines=[oil_line(**stated)])) == expected


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        ({"statistics": [{"accidents": 10, "exposure_km_years": 5e7}]}, "low_rate"),
        ({"places": [SITE.point("v", 0, 300, 20, presence=0)]}, "zero_exposure"),
        ({"places": [SITE.box("v", -4000, -3000, 4000, 5000, 400)]}, "thin_population"),
        ({"roads": [ROAD | {"vehicles_per_day": 0}]}, "zero_exposure"),
        ({"tanks": [SITE.point("T", 0, 300, None, mass_t=50, accidents_per_year=0)]}, "low_tank_rate"),
        (
            {
                "tanks": [SITE.point("T", 0, 300, None, mass_t=50, accidents_per_year=5e-6)],
                "seismic": [SITE.box(None, -900, -900, 900, 900, None, map_c=9)],
            },
            "unshaken_tanks",
        ),
    ],
)
def test_so_is_any_other_row(load, tables, code):
    assert codes(load(pipelines=[oil_line()], **tables)) == {code}


def test_statistics_and_holes_of_no_service_spare_a_field_line_beside_a_trunk_line(load):
    study = load(pipelines=[oil_line(), FIELD], statistics=[{"accidents": 10, "exposure_km_years": 5e4}], holes=HOLES)
    sections, holes = (study.tables[name].set_index("pipeline_id") for name in ("input_sections", "input_holes"))
    assert sections["rate_basis"].to_dict() == {"L": "statistics", "F": "default"}
    assert sections.loc["F", "accidents_per_1000km_year"] == 36.2
    assert set(holes.loc["F", "hole"]) == {"puncture", "full_bore"}
    assert set(holes.loc["L", "hole"]) == {"only", "full_bore"}
    assert codes(study) == {"service_assumed"}


def test_they_hold_for_field_lines_alone(load):
    study = load(pipelines=[FIELD], statistics=[{"accidents": 10, "exposure_km_years": 500}], holes=HOLES)
    assert list(study.tables["input_sections"]["rate_basis"]) == ["statistics"]
    assert set(study.tables["input_holes"]["hole"]) == {"only", "full_bore"}


@pytest.mark.parametrize("east_m", [10, 35, 60, 85])
def test_a_seismic_zone_of_20_m_is_found_wherever_it_lies(load, east_m):
    study = load(pipelines=[oil_line()], seismic=[SITE.box(None, east_m, -900, east_m + 20, 900, None, map_c=9)])
    [ends_km] = study.tables["input_sections"].query("map_c == 9")[["from_km", "to_km"]].to_numpy()
    assert 1e3 * ends_km == pytest.approx([5000 + east_m, 5020 + east_m], abs=0.5)
