"""Places that overlap, whose people may have been listed twice."""

from typing import Any

import numpy as np
import shapely

from pipeqra.models.neighbours import clusters, near_pairs
from pipeqra.study.draft import Draft
from pipeqra.study.notices import notice

LEAST_SHARE = 0.01
"""Of the smaller place. Less is a sliver along a shared border."""
MOST_GROUPS, MOST_NAMES = 20, 8


def warn_of_overlaps(draft: Draft) -> None:
    """A warning for each of the most populous groups, and one for all the rest. A field's workers are left aside."""
    places = [place for place in draft.records["input_places"] if place["population"] and place["kind"] != "farmland"]
    if len(places) < 2:
        return
    geometries = list(shapely.from_wkb([place["geometry"] for place in places]))
    pairs, own, other = near_pairs(geometries, np.array([place["disc_radius_m"] for place in places]), 0.0)
    least_m2 = LEAST_SHARE * np.minimum(shapely.area(own), shapely.area(other))
    groups = [
        sorted((places[number] for number in group), key=lambda place: (-place["population"], place["place_id"]))
        for group in clusters(pairs[shapely.area(shapely.intersection(own, other)) > least_m2])
    ]
    groups.sort(key=lambda group: (-sum(place["population"] for place in group), group[0]["place_id"]))
    for group in groups[:MOST_GROUPS]:
        draft.notices.append(notice("places_overlap", group[0]["place_id"], count=len(group), names=_names(group)))
    if rest := groups[MOST_GROUPS:]:
        names = _names([group[0] for group in rest])
        draft.notices.append(notice("more_places_overlap", count=len(rest), names=names))


def _names(places: list[dict[str, Any]]) -> str:
    names = [p["name"] if p["name"] == p["place_id"] else f"{p['name']} ({p['place_id']})" for p in places[:MOST_NAMES]]
    return ", ".join(names + ["…"] * (len(places) > MOST_NAMES))
