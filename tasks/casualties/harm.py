"""The people whom accidents harm, gathered row by row."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from pipeqra.models.footprints.exposure import Measure, Spans, harmed_m2, simply_harmed_m2, with_unsheltered_m2
from pipeqra.models.geometry.areas import AreaIndex
from pipeqra.models.geometry.breaks import Breaks, Encounter
from pipeqra.models.geometry.outlines import Outlines
from pipeqra.models.geometry.surroundings import Window
from pipeqra.models.harm.people import Occupancy, Traffic
from pipeqra.models.quantities import Array, Indices
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.rows.results import Segment
from pipeqra.tasks.rows.surroundings import InputPlace, InputWay

OCCUPANCY_COLUMNS = "presence day_population night_population vulnerability night_vulnerability"
TRAFFIC_COLUMNS = "units_per_day speed_km_h people_per_unit unit_length_m"
WAY_WIDTH_M = 1.0
"""A road is a ribbon this wide, so that its area is its length."""
SAMPLE_M = 10.0
MOST_LAYERS = 3
_ARRAYS = ("who", "km", "presence", "deaths", "injured", "most_deaths", "most_injured")


def occupancy(place: InputPlace, values: Values) -> Occupancy:
    people = place.day_population, place.night_population, place.vulnerability, place.night_vulnerability
    return Occupancy(place.presence, values.number("people.day_share"), *people)


def traffic(way: InputWay) -> Traffic:
    return Traffic(way.units_per_day / 86_400, way.speed_km_h / 3.6, way.people_per_unit, way.unit_length_m)


class Harm:
    def __init__(self, values: Values, places: list[InputPlace], index: AreaIndex) -> None:
        self._level, self._places, self._index = values.number("harm.zone_lethality"), places, index
        self._values, self._is_simplified = values, bool(values.number("people.simplified_counts"))
        self._rows: list[dict[str, Any]] = []
        # Those whom the rows name by number: (place or way, whether they are staff).
        self._people: list[tuple[str, bool]] = []

    def add_places(
        self, segment: Segment, breaks: Breaks, meeting: Encounter, spans: Spans, outlines: Outlines
    ) -> Array:
        """Returns, for each row of the meeting, the deaths in the worst scenario when the place is at its fullest."""
        if not self._is_simplified:
            return self._add_places(segment, breaks, meeting, spans, outlines, harmed_m2(outlines, self._level))
        worst = []
        for own in meeting.each():
            samples = self._index.area(own.area).samples(SAMPLE_M, own.frames[0][own.distances_m == 0])
            is_open = self._places[own.area].kind == "farmland"
            measure = simply_harmed_m2(outlines, self._level, None if is_open else samples)
            worst.append(self._add_places(segment, breaks, own, spans, outlines, measure))
        return np.concatenate(worst)

    def _add_places(
        self, segment: Segment, breaks: Breaks, meeting: Encounter, spans: Spans, outlines: Outlines, measure: Measure
    ) -> Array:
        numbers, slot = np.unique(meeting.areas, return_inverse=True)
        presence = np.zeros((MOST_LAYERS, numbers.size))
        # The exposed and the sheltered on a square metre: of each layer, and of the day and the night.
        per_m2, fullest = np.zeros((MOST_LAYERS, 2, numbers.size)), np.zeros((2, 2, numbers.size))
        who = len(self._people) + np.arange(numbers.size)
        for i, (number, area_m2) in enumerate(zip(numbers, outlines.areas_m2[outlines.slots(numbers)], strict=True)):
            place, own = self._places[number], occupancy(self._places[number], self._values)
            self._people.append((place.place_id, place.kind == "staff"))
            for layer, (share, *people) in enumerate(own.sheltered_layers()):
                presence[layer, i], per_m2[layer, :, i] = share, np.divide(people, area_m2)
            fullest[:, :, i] = np.divide(own.periods(), area_m2)
        has_shelter = bool(per_m2[:, 1].any())
        found = spans.measured(breaks, meeting, with_unsheltered_m2(measure, outlines) if has_shelter else measure)
        worst = np.zeros(slot.size)
        for scenario, harmed in found.items():
            most = np.maximum(*(_among(harmed, *people[:, slot]) for people in fullest))
            worst = np.maximum(worst, most[0])
            for layer in np.flatnonzero(presence.any(axis=1)).tolist():
                own_harm = _among(harmed, *per_m2[layer][:, slot])
                self._add(segment, breaks, meeting, scenario, who[slot], presence[layer, slot], np.r_[own_harm, most])
        return worst

    def add_way(self, segment: Segment, breaks: Breaks, window: Window, spans: Spans, way: InputWay) -> None:
        self.add_ways(segment, breaks, [(window, way)], spans)

    def add_ways(self, segment: Segment, breaks: Breaks, pieces: list[tuple[Window, InputWay]], spans: Spans) -> None:
        """A train is in a zone for as long as the zone covers its railway, in however many pieces that was drawn."""
        found, covered_m = [], defaultdict[tuple[str, str], Array](lambda: np.zeros(breaks.count))
        for window, way in pieces:
            outline, meeting = window.outline(), window.meeting
            measure = (
                simply_harmed_m2(outline, self._level, None) if self._is_simplified else harmed_m2(outline, self._level)
            )
            measure = with_unsheltered_m2(measure, outline) if way.vulnerability < 1 else measure
            who = np.full(meeting.breaks.size, len(self._people))
            self._people.append((way.way_id, False))
            for scenario, harmed in spans.measured(breaks, meeting, measure).items():
                whole_m = covered_m[getattr(way, "joined_id", way.way_id), scenario]
                whole_m[meeting.breaks] += harmed[:2].sum(axis=0) / WAY_WIDTH_M
                found.append((way, meeting, scenario, who, harmed, whole_m))
        for way, meeting, scenario, who, harmed, whole_m in found:
            presence, per_m = traffic(way).present(whole_m[meeting.breaks])
            own = _among(harmed / WAY_WIDTH_M, per_m * way.vulnerability, per_m * (1 - way.vulnerability))
            self._add(segment, breaks, meeting, scenario, who, presence, np.r_[own, own])

    def _add(
        self,
        segment: Segment,
        breaks: Breaks,
        meeting: Encounter,
        scenario: str,
        who: Indices,
        presence: Array,
        harmed: Array,
    ) -> None:
        hit = np.flatnonzero(harmed[0])
        where = {"pipeline_id": segment.pipeline_id, "segment": segment.segment, "length_km": breaks.step_m / 1e3}
        arrays = who, breaks.chainage_m(meeting.breaks) / 1e3, presence, *harmed
        if hit.size:
            self._rows.append(
                where | {"scenario": scenario} | {name: array[hit] for name, array in zip(_ARRAYS, arrays, strict=True)}
            )

    def table(self) -> pd.DataFrame | None:
        """A row for each break point, scenario, place or way that it harms, and layer of its people."""
        if not self._rows:
            return None
        arrays = {name: np.concatenate([row[name] for row in self._rows]) for name in _ARRAYS}
        shared = pd.DataFrame(self._rows, columns=[name for name in self._rows[0] if name not in arrays])
        shared = shared.astype(dict.fromkeys(("pipeline_id", "scenario"), "category"))
        people = pd.DataFrame(self._people, columns=["place_id", "is_staff"])
        people = people.astype({"place_id": "category"}).iloc[arrays.pop("who")]
        shared = shared.iloc[shared.index.repeat([len(row["km"]) for row in self._rows])]
        return shared.assign(**arrays, **{name: people[name].array for name in people.columns})


def _among(harmed_m2: Array, exposed_per_m2: Array, sheltered_per_m2: Array) -> Array:
    """The dead and the injured. A third row of areas is where no shelter helps."""
    found = harmed_m2[:2] * exposed_per_m2
    if len(harmed_m2) > 2:
        found[0] += harmed_m2[2] * sheltered_per_m2
    return found
