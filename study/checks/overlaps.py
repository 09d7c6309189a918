"""Places that adjoin, and so are one settlement; and those that overlap, whose people may have been listed twice."""

from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from pipeqra.models.geometry.neighbours import linked, near_pairs
from pipeqra.models.quantities import Indices
from pipeqra.study.draft import Draft
from pipeqra.study.messages.notices import notice
from pipeqra.study.pipes.joints import JOINT_M

LEAST_SHARE = 0.01
"""Of the smaller place. Less is a sliver along a shared border."""
MOST_GROUPS, MOST_NAMES = 20, 8

Place = dict[str, Any]


def join_places(draft: Draft) -> None:
    """Give records of `input_places` their `settlement_id`. Fields join only fields, and a probe joins nothing."""
    every = draft.records["input_places"]
    for place in every:
        place["settlement_id"] = place["place_id"]
    for are_fields in (False, True):
        places = [place for place in every if place["population"] and (place["kind"] == "farmland") == are_fields]
        if len(places) < 2:
            continue
        geometries = list(shapely.from_wkb([place["geometry"] for place in places]))
        pairs, own, other = near_pairs(geometries, np.array([place["disc_radius_m"] for place in places]), JOINT_M)
        for group in _groups(places, pairs):
            first = min(place["place_id"] for place in group)
            for place in group:
                place["settlement_id"] = first
        if not are_fields:
            meet = shapely.intersects(own, other)
            own, other = own[meet], other[meet]
            least = LEAST_SHARE * np.minimum(shapely.area(own), shapely.area(other))
            _warn(_groups(places, pairs[meet][shapely.area(shapely.intersection(own, other)) > least]), draft)


def _groups(places: list[Place], pairs: Indices) -> list[list[Place]]:
    groups, numbers = defaultdict[int, list[Place]](list), linked(pairs, len(places)).tolist()
    for member in np.unique(pairs).tolist():
        groups[numbers[member]].append(places[member])
    return list(groups.values())


def _warn(groups: list[list[Place]], draft: Draft) -> None:
    """A warning for each of the most populous groups, and one for all the rest."""
    for group in groups:
        group.sort(key=lambda place: (-place["population"], place["place_id"]))
    groups.sort(key=lambda group: (-sum(place["population"] for place in group), group[0]["place_id"]))
    for group in groups[:MOST_GROUPS]:
        draft.notices.append(notice("places_overlap", group[0]["place_id"], count=len(group), names=_names(group)))
    if rest := groups[MOST_GROUPS:]:
        names = _names([group[0] for group in rest])
        draft.notices.append(notice("more_places_overlap", count=len(rest), names=names))


def _names(places: list[Place]) -> str:
    names = [p["name"] if p["name"] == p["place_id"] else f"{p['name']} ({p['place_id']})" for p in places[:MOST_NAMES]]
    return ", ".join(names + ["…"] * (len(places) > MOST_NAMES))
