"""Stations, valves and falling pressure."""

import numpy as np
import pytest

from support import SITE, straight

LONG = straight([(0, 0), (30_000, 0)])
COARSE = "[parameters]\nnumerics.break_point_tolerance = 0.2\nnumerics.footprint_nodes = 24\n"


@pytest.mark.parametrize(("method", "left_share"), [("sto-351-steady", 0), ("sto-351", 0.1013 / 7.5013)])
def test_a_valve_section_that_shuts_at_once_loses_its_own_gas(assessed, method, left_share):
    """The solver leaves gas at the pressure of the air. Only a steady flame is sized after the valves have shut."""
    valves = [{"pipeline_id": "L", "km": km, "closing_time_s": 0} for km in (2, 6)]
    run = assessed(pipelines=[SITE.line()], valves=valves, toml=f'method = "{method}"\n{COARSE}')
    masses = run.query("SELECT mass_kg FROM releases WHERE km BETWEEN 2 AND 6")["mass_kg"]
    assert list(masses) == pytest.approx([5498e3 * 4 / 60 * (1 - left_share)] * len(masses), rel=2e-3)
    assert ("early_valve" in set(run.query("FROM warnings")["code"])) == (method == "sto-351-steady")


def test_pressure_falls_between_stations_and_the_inventory_follows(assessed):
    stations = [
        {"pipeline_id": "L", "km": 0, "discharge_pressure_mpa": 7.4},
        {"pipeline_id": "L", "km": 10, "suction_pressure_mpa": 4.9},
    ]
    valves = [{"pipeline_id": "L", "km": 4}]
    run = assessed(
        pipelines=[SITE.line()],
        stations=stations,
        valves=valves,
        toml=COARSE,
    )
    assert run.one("SELECT to_pressure_mpa FROM segments WHERE to_km = 4") == pytest.approx(
        np.sqrt(7.5013**2 - 0.4 * (7.5013**2 - 5.0013**2)) - 0.1013, rel=1e-4
    )
    # The mean pressure is 6.335 MPa, at which the correlation gives Z = 0.8736. Each segment has its own Z.
    expected_kg = 6.335e6 * np.pi / 4 * 1.387**2 * 10e3 / (0.8736 * 505 * 288)
    assert run.one("SELECT inventory_kg FROM pipeline_risk") == pytest.approx(expected_kg, rel=2e-3)


@pytest.fixture(scope="module")
def beside_station(assessed):
    probes = [SITE.point(f"{x} {y}", x, y) for x in (300, 1500, 2500, 4000, 6000, 9000, 21_000) for y in (0, 200, 330)]
    tables = {
        "pipelines": [SITE.line(points=LONG, flow_m3_h=3.6e6)],
        "stations": [{"pipeline_id": "L", "km": 0, "name": "KS", "trip_time_s": 300}],
        "places": probes,
    }
    return assessed(**tables), assessed(**tables, toml="[parameters]\nnumerics.break_point_tolerance = 0.01")


def test_the_upstream_leg_ends_at_the_station_which_feeds_it(beside_station):
    legs = beside_station[0].query("FROM gas_outflows WHERE side = 'upstream' ORDER BY km")
    assert list(legs["leg_km"]) == pytest.approx(list(legs["km"]))
    assert legs["people_flow_kg_s"].iloc[0] == pytest.approx(1000 * 0.685)
    assert beside_station[0].one("SELECT kind FROM dangerous_sections") == "station"


def test_interpolating_between_break_points_leaves_little_error(beside_station):
    usual, fine = (run.potentials() for run in beside_station)
    assert usual == pytest.approx(fine, rel=0.035)


def test_the_weights_of_a_scenario_cover_the_line_exactly_once(beside_station):
    covered_km = beside_station[0].mapping(
        "SELECT scenario, sum((to_km - from_km) * (from_weight + to_weight) / 2) FROM footprint_spans GROUP BY ALL"
    )
    assert covered_km == pytest.approx(dict.fromkeys(["C11", "C12", "C13", "C21", "C31", "C41"], 30))
