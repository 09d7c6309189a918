"""Oil runs through the pipe, however its rows are drawn."""

import numpy as np
import pytest

from support import SITE, oil_line, profile

AREA = np.pi / 4 * 0.7**2
COARSE = "[parameters.numerics]\nfootprint_nodes = 16\npool_ladder_ratio = 2\nspill_step_m = 500\n"
RELAXED_KG = 860 * 30_000 * AREA * 6.3e6 * (1 / 1.5e9 + 72 / 2.06e11)
"""V·P·(1/K + D/(E·δ)) of the 30 km between the assumed valves."""
LARGEST = "SELECT hole, max(mass_kg) FROM spills GROUP BY ALL"


def height_m(x):
    return np.interp(x, [0, 3000, 4000], [130, 100, 100])


def rows(*spans, **properties):
    """Rows from one easting to another, each with its part of one slope."""
    lines, levels = [], []
    for name, start, end in spans:
        lines.append(oil_line(name, [(start, 0), (end, 0)], **properties))
        points = sorted({start, end, *([3000] * (min(start, end) < 3000 < max(start, end)))}, reverse=start > end)
        levels += profile(*((abs(x - start) / 1e3, height_m(x)) for x in points), line=name)
    return {"pipelines": lines, "profile": levels, "toml": COARSE}


@pytest.fixture(scope="module")
def whole(assessed):
    return assessed(**rows(("L", 0, 4000))).mapping(LARGEST)


def test_the_foot_of_a_slope_takes_all_the_oil_above_it(whole):
    pumped_kg = 1.3 * 1.5 * AREA * 860 * 300
    assert whole["full_bore"] == pytest.approx(pumped_kg + RELAXED_KG + 3000 * AREA * 860, rel=0.01)


@pytest.mark.parametrize(
    "spans",
    [
        [("B", 2600, 4000), ("A", 0, 2600)],
        [("A", 4000, 2600), ("B", 0, 2600)],
        [("C", 1200, 0), ("A", 1245, 2600), ("B", 4000, 2600)],
        [("A", 0, 2600), ("B", 2555, 4000)],
    ],
    ids=["cut", "head to head", "a gap", "an overlap"],
)
def test_oil_drains_across_a_joint(assessed, whole, spans):
    assert assessed(**rows(*spans)).mapping(LARGEST) == pytest.approx(whole, rel=0.02)


def test_a_branch_up_a_hill_drains_through_its_tee(assessed):
    lines = [oil_line("L", [(0, 0), (2000, 0)]), oil_line("B", [(1000, 0), (1000, 1500)])]
    levels = profile((0, 100), (2, 100)) + profile((0, 100), (1.5, 160), line="B")
    run = assessed(pipelines=lines, profile=levels, toml=COARSE)
    drained_kg = run.one("SELECT max(drained_kg - relaxed_kg) FROM spills WHERE pipeline_id = 'L'")
    assert drained_kg == pytest.approx(1500 * AREA * 860, rel=0.02)


def test_a_station_sets_the_pressure_of_the_rows_beyond_its_own(assessed):
    """Altshul's friction factor at 1.5 m/s, with 2% of local losses."""
    stations = [{"pipeline_id": "A", "km": 0, "discharge_pressure_mpa": 2}]
    run = assessed(**rows(("A", 0, 2600), ("B", 2600, 4000), pressure_mpa=2), stations=stations)
    km, found = run.query("SELECT km, pressure_mpa FROM spills WHERE pipeline_id = 'B' ORDER BY km DESC").iloc[0]
    gradient = 1.02 * 0.11 * (1e-4 / 0.7 + 68 / 105_000) ** 0.25 * 1.5**2 / (2 * 9.80665 * 0.7)
    assert found == pytest.approx(2 + 860 * 9.80665 * (30 - gradient * (2600 + 1e3 * km)) / 1e6, rel=1e-3)


def test_an_idle_line_loses_what_its_oil_and_steel_give_up(assessed):
    masses = assessed(pipelines=[oil_line(flow_m3_h=0)], toml=COARSE).mapping(LARGEST)
    assert masses == pytest.approx(dict.fromkeys(masses, RELAXED_KG), rel=1e-3)


def test_a_stated_time_to_stop_is_honoured_though_it_is_longer_than_the_default(assessed):
    run = assessed(pipelines=[oil_line(stop_time_s=21_600)], toml=COARSE)
    assert run.mapping(LARGEST)["full_bore"] == pytest.approx(1.3 * 1.5 * AREA * 860 * 21_600 + RELAXED_KG, rel=1e-3)


@pytest.mark.slow
def test_a_lower_pressure_takes_every_row_up_to_a_station(assessed):
    measures = [{"variant": "v", "pipeline_id": "A", "from_km": 0.2, "to_km": 0.4, "kind": "pressure", "value": 3}]
    lines = [oil_line(name, [(1000 * i, 0), (1000 * i + 1000, 0)]) for name, i in zip("ABC", range(3), strict=True)]
    stations = [{"pipeline_id": "C", "km": 0}]
    run = assessed(pipelines=lines, stations=stations, measures=measures, toml=COARSE)
    found = run.mapping("SELECT pipeline_id, max(pressure_mpa) FROM spills WHERE variant = 'v' GROUP BY ALL")
    assert found == pytest.approx({"A": 3, "B": 3, "C": 6.3}, rel=0.02)
    assert run.one("SELECT count(*) FROM warnings WHERE code = 'pressure_spread' AND variant = 'v'") == 1


@pytest.mark.slow
def test_a_lower_pressure_at_a_station_lowers_the_gradient_of_the_next_row(assessed):
    tables = rows(("A", 0, 2600), ("B", 2600, 4000)) | {"stations": [{"pipeline_id": "A", "km": 0}]}
    run = assessed(**tables, measures=[{"variant": "v", "pipeline_id": "B", "kind": "pressure", "value": 3}])
    found = run.mapping("SELECT variant, max(pressure_mpa) FROM spills WHERE pipeline_id = 'B' GROUP BY ALL")
    assert found["base"] - found["v"] == pytest.approx(3.3, rel=1e-3)


def test_a_stated_dip_of_pressure_is_a_warning(assessed):
    sections = [{"pipeline_id": "L", "from_km": 4, "to_km": 6, "pressure_mpa": 2}]
    run = assessed(pipelines=[oil_line()], sections=sections, places=[SITE.point("P", 0, 50)], toml=COARSE)
    assert run.one("SELECT count(*) FROM warnings WHERE code = 'pressure_dip'") == 1
