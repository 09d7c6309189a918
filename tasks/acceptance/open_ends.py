"""Stage 9, for the network: lines whose drawing stops within reach of people, though the pipe may run on."""

import numpy as np

from pipeqra.study.messages.notices import listed, notice, notice_table
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.warehouse.codecs import decode_areas, decode_routes

AT_END_KM = 0.05


def open_ends(inputs: Inputs) -> Outputs:
    """The outflow takes such a pipe to run on, but the accidents of what is not drawn are in no figure."""
    places = inputs.table("input_places").query("population > 0 and kind != 'farmland'")
    routes = decode_routes(inputs.table("input_routes"))
    joints, stations, reaches = (inputs.by_line(name) for name in ("input_joints", "input_stations", "line_reaches"))
    names, points_m, zones_m = [], [], []
    for name in sorted(set(inputs.table("input_pipelines")["pipeline_id"]) & reaches.keys()) if len(places) else ():
        closed_km = [row.km for table in (joints, stations) for row in table.get(name, [])]
        for end_m, nearest in ((0.0, min), (routes[name].chainage_m[-1], max)):
            if all(abs(km - end_m / 1e3) > AT_END_KM for km in closed_km):
                names.append(name)
                points_m.append(routes[name].points_m(np.array([end_m]))[0])
                zones_m.append(nearest((row.to_km, row.dangerous_m) for row in reaches[name])[1])
    found = set[str]()
    if names:
        index, points, zones = decode_areas(places), np.array(points_m), np.array(zones_m)
        for number, near in index.near(points, zones.max()):
            is_reached = index.area(number).distances_m(points[near]) <= zones[near]
            found.update(names[end] for end in np.array(near)[is_reached])
    notices = [notice("open_ends", count=len(found), names=listed(sorted(found)))] if found else []
    return {"warnings": notice_table(notices)}


STAGE = Stage(
    "acceptance",
    "network",
    open_ends,
    reads={
        "input_pipelines": "pipeline_id",
        "input_routes": EVERY_COLUMN,
        "input_joints": "pipeline_id km",
        "input_stations": "pipeline_id km",
        "input_places": "place_id kind population disc_radius_m geometry",
        "line_reaches": "pipeline_id to_km dangerous_m",
    },
    writes=["warnings"],
    parameters=[],
)
