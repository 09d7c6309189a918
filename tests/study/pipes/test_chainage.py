"""A line whose chainage starts above zero gives the same results, at its own kilometres."""

import numpy as np
import pytest
from forms import refusal

from pipeqra.study.loading import load_study
from pipeqra.study.pipes.measure import Measure
from pipeqra.tasks.engine.chainage import KM_COLUMNS
from pipeqra.warehouse import schema
from support import SITE, oil_line, profile, write_study

START_KM = 226.6
LENGTHS = {
    "length_km",
    "leg_km",
    "supply_km",
    "valve_distance_km",
    "broken_km",
    "deaths_km",
    "depth_km",
    "start_km",
    "whole_km",
}


def tables(start_km):
    return {
        "pipelines": [oil_line(points=[(-500, 0), (500, 0)], start_km=start_km)],
        "places": [SITE.point("P", 100, 60, 20)],
        "valves": [{"pipeline_id": "L", "km": start_km + 0.25}],
        "sections": [{"pipeline_id": "L", "from_km": start_km + 0.5, "to_km": start_km + 0.75, "wall_mm": 12}],
        "profile": profile((start_km, 100), (start_km + 0.5, 90), (start_km + 1, 95)),
        "measures": [
            {"variant": "v", "pipeline_id": "L", "from_km": start_km + 0.5, "kind": "valve", "value": 60},
            {"variant": "v", "pipeline_id": "L", "kind": "casing"},
        ],
    }


@pytest.mark.slow
def test_results_move_with_the_start_and_nothing_else_does(assessed):
    plain, moved = assessed(**tables(0)), assessed(**tables(START_KM))
    assert moved.computed() == set()
    assert list(moved.query("FROM input_valves WHERE variant = 'v' ORDER BY km")["name"]) == ["L@226.85", "L@227.1"]
    assert moved.one("SELECT chainage_m[1] FROM input_routes WHERE variant = 'base'") == 226_600
    assert moved.one("SELECT chainage_m[2] FROM input_profiles WHERE variant = 'base'") == 227_100
    compared = 0
    for table in ("sections", "scenarios", "releases", "zones", "risk_profiles", "input_measures", "pipeline_risk"):
        before, after = (run.query(f"FROM {table} ORDER BY ALL") for run in (plain, moved))
        for column in before.select_dtypes("number"):
            shift = START_KM * (column in KM_COLUMNS)
            assert np.allclose(after[column], before[column] + shift, rtol=1e-11, atol=0, equal_nan=True), table
            compared += bool(shift and len(before))
    assert compared >= 10


def test_every_km_of_the_warehouse_is_a_known_position_or_a_known_length():
    for table, columns in schema.tables().items():
        names = {column.name for column in columns}
        assert {name for name in names if name.endswith("_km")} <= KM_COLUMNS.keys() | LENGTHS, table
        assert {KM_COLUMNS[name] for name in names & KM_COLUMNS.keys()} <= names, table


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"valves": "pipeline_id,km\nL,227\nL,227+000\n"}, "repeats km 227 of row 2"),
        ({"valves": "pipeline_id,km\nL,230\n"}, "ends at km 227.600"),
        (
            {"profile": profile((227, 100), (227.6, 90))},
            "starts at km 227; expected it to cover the line from km 226.6",
        ),
        ({"profile": profile((226.6, 100), (227.1, 2000), (227.6, 90))}, "from km 226.6 to km 227.1"),
    ],
)
def test_messages_are_in_the_lines_own_chainage(tmp_path, change, words):
    assert words in refusal(write_study(tmp_path, **tables(START_KM) | change))


def test_the_first_vertex_may_give_the_start(tmp_path):
    routes = "pipeline_id,km,latitude,longitude\nL,226+600,0,0\nL,227+713,0,0.01\n"
    pipelines = "id,fluid,diameter_mm,pressure_mpa\nL,gas,720,5\n"
    study = load_study(write_study(tmp_path, pipelines=pipelines, routes=routes, valves="pipeline_id,km\nL,227\n"))
    assert (study.tables["input_pipelines"]["start_km"][0], study.tables["input_valves"]["km"][0]) == (START_KM, 0.4)


def test_a_measure_goes_back_to_the_user_as_it_was_typed(tmp_path):
    study = load_study(write_study(tmp_path, **tables(START_KM)))
    valve = study.own_chainage(Measure("L", 0.5, 0.5, "valve", 60))
    assert (valve.from_km, valve.to_km) == (227.1, 227.1)
