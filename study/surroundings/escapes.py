"""How the people of some places escape from a fire, and the lines whose fires must be computed for them."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from pipeqra.models.geometry.geodesy import Route, earth_centred_m
from pipeqra.study.draft import Draft
from pipeqra.study.messages.notices import listed, notice

SLOW_KINDS = ("school", "hospital")
COLUMNS = ("escape_id", "reaction_time_s", "escape_speed_m_s")
FURTHEST_FIRE_M, SAMPLE_M = 6000.0, 1000.0
"""No fire harms anyone at the first distance, even one who cannot move."""


def escape_of(values: dict[str, Any], kind: str, draft: Draft) -> dict[str, Any]:
    """A place's COLUMNS. All are empty if its people escape as the method's own person does."""
    reaction_s, speed_m_s = values.get("reaction_time_s"), values.get("escape_speed_m_s")
    if kind in SLOW_KINDS:
        speed_m_s = draft.given_or(values, "places", values["id"], "escape_speed_m_s", "people.slow_speed_m_s")
    stated = [f"{value:.10g} {unit}" for value, unit in ((reaction_s, "s"), (speed_m_s, "m/s")) if value is not None]
    return dict(zip(COLUMNS, (", ".join(stated) or None, reaction_s, speed_m_s), strict=True))


def add_escapes(draft: Draft) -> None:
    """Once the places and the routes are recorded."""
    places, routes = (
        [place for place in draft.records["input_places"] if place["escape_id"]],
        draft.records["input_routes"],
    )
    if not (places and routes):
        return
    _warn(places, draft)
    samples = []
    for record in routes:
        route = Route(record["chainage_m"], np.column_stack([record["longitude"], record["latitude"]]))
        samples.append(route.points_m(route.cuts_m(0.0, route.chainage_m[-1], SAMPLE_M)))
    tree, owners = KDTree(np.concatenate(samples)), np.repeat(np.arange(len(routes)), list(map(len, samples)))
    found = {}
    for place in places:
        corners = earth_centred_m(*shapely.get_coordinates(shapely.from_wkb(place["geometry"])).T)
        size_m = np.linalg.norm(corners - corners[0], axis=1).max() + place["disc_radius_m"]
        for owner in np.unique(owners[tree.query_ball_point(corners[0], size_m + FURTHEST_FIRE_M + SAMPLE_M)]):
            name = routes[owner]["pipeline_id"]
            found[name, place["escape_id"]] = {"pipeline_id": name} | {column: place[column] for column in COLUMNS}
    draft.records["input_escapes"] = list(found.values())


def _warn(places: list[dict[str, Any]], draft: Draft) -> None:
    """Of ways of escape, and shelter, that a gas fire may not allow."""
    if all(line["fluid"] != "gas" for line in draft.records["input_pipelines"]):
        return
    reaction_s, speed_m_s = (draft.values.number(f"harm.{name}") for name in ("reaction_s", "escape_speed_m_s"))
    quick, trapped = [], []
    for place in places:
        own_s, own_m_s = place["reaction_time_s"], place["escape_speed_m_s"]
        if (own_s is not None and own_s < reaction_s) or (own_m_s or 0) > speed_m_s:
            quick.append(place["name"])
        if (own_m_s == 0 or place["kind"] == "hospital") and min(
            place["vulnerability"], place["night_vulnerability"]
        ) < 1:
            trapped.append(place["name"])
    if quick:
        draft.notices.append(notice("quick_escape", names=listed(quick), seconds=reaction_s, speed=speed_m_s))
    if trapped:
        draft.notices.append(notice("shelter_may_burn", names=listed(trapped)))
