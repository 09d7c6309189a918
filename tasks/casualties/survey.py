"""Stage 6: who is harmed by an accident at each point, and which stretches are dangerous sections.

Dangerous sections are found here, not with the other hazards, because they reach as far as the fires do.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pipeqra.models.footprints.exposure import Spans
from pipeqra.models.frequency.event_tree import UNIGNITED
from pipeqra.models.geometry.breaks import Breaks, Encounter
from pipeqra.models.geometry.geodesy import Route
from pipeqra.models.geometry.outlines import Shapes
from pipeqra.models.geometry.surroundings import Surroundings
from pipeqra.models.quantities import Array, Flags, Indices
from pipeqra.models.risk.dangerous_sections import Stretch, deadly_rows, merge
from pipeqra.tasks.casualties.harm import OCCUPANCY_COLUMNS, TRAFFIC_COLUMNS, WAY_WIDTH_M, Harm
from pipeqra.tasks.common.spans import decode_spans
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.rows.base import Record, rows_by, rows_of
from pipeqra.tasks.rows.lines import InputStation
from pipeqra.tasks.rows.results import EscapeSpan, FootprintSpan, Segment
from pipeqra.tasks.rows.surroundings import InputPlace, InputWay, LongFeature
from pipeqra.warehouse.codecs import decode_areas, decode_footprints, decode_geometries, decode_routes

LEAST_STEP_M = 1.0
STRIDE_RATIO = 6
REACH_STEP_M = 10.0

Names = list[tuple[str, str]]
"""For each area, the kind of dangerous section that it makes, and its id."""


def casualties(inputs: Inputs) -> Outputs:
    survey = Survey(inputs, inputs.table("input_places"), inputs.query("long_features", way_width_m=WAY_WIDTH_M))
    stations, reaches = inputs.by_line(InputStation), []
    for segment, route, spans, escapes in segments_with_spans(inputs, inputs.rows(Segment)):
        survey.add(segment, route, spans, stations.get(segment.pipeline_id, []), escapes)
        reaches += survey.reaches(segment, Spans([span for own in (spans, *escapes.values()) for span in own.all]))
    sections, objects = survey.dangerous_sections()
    harm = survey.harm.table()
    return {
        "casualties": [] if harm is None else inputs.query("casualties", harm=harm),
        "place_casualties": [] if harm is None else inputs.query("place_casualties", harm=harm),
        "place_distances": list(survey.nearest.values()),
        "dangerous_sections": sections,
        "dangerous_objects": objects,
        "line_reaches": reaches,
    }


def segments_with_spans(
    inputs: Inputs, segments: list[Segment]
) -> Iterator[tuple[Segment, Route, Spans, dict[str, Spans]]]:
    """Those of some segments that do harm, each with its route, its spans, and those of each other way of escape."""
    lines = {segment.pipeline_id for segment in segments}

    def of_lines(table: str) -> pd.DataFrame:
        frame = inputs.table(table)
        return frame[frame["pipeline_id"].isin(lines)]

    routes, footprints = decode_routes(of_lines("input_routes")), decode_footprints(inputs.table("footprints"))
    spans = rows_by(FootprintSpan, of_lines("footprint_spans"), "pipeline_id", "segment")
    escapes: defaultdict[tuple[str, int], dict[str, list[EscapeSpan]]] = defaultdict(dict)
    for (name, number, escape), own in rows_by(
        EscapeSpan, of_lines("escape_spans"), "pipeline_id", "segment", "escape_id"
    ).items():
        escapes[name, number][escape] = own
    for segment in segments:
        if usual := spans.get(key := (segment.pipeline_id, segment.segment)):
            others = {escape: decode_spans(own, footprints) for escape, own in escapes[key].items()}
            yield segment, routes[segment.pipeline_id], decode_spans(usual, footprints), others


class Survey:
    """Gathers, segment by segment, what accidents do to some places, and to rows of long_features.sql."""

    def __init__(self, inputs: Inputs, places: pd.DataFrame, features: pd.DataFrame) -> None:
        self._places, self._index = rows_of(InputPlace, places), decode_areas(places)
        self._is_peopled = ((places["day_population"] > 0) | (places["night_population"] > 0)).to_numpy()
        self._escapes = places["escape_id"].fillna("").to_numpy(dtype=object)
        self._features = rows_of(LongFeature, features)
        self._place_names = [(p.kind if p.kind == "farmland" else "places", p.place_id) for p in self._places]
        self._feature_names = [(feature.kind, feature.object_id) for feature in self._features]
        self._surroundings = Surroundings(decode_geometries(features), features["width_m"].to_list())
        ways = inputs.table("input_ways")
        ways = ways[ways["way_id"].isin(features["object_id"])]
        self._ways = {way.way_id: way for way in rows_of(InputWay, ways) if way.units_per_day * way.people_per_unit}
        self._zone_level = inputs.values.number("harm.zone_lethality")
        self._steps_per_radius = inputs.values.number("numerics.steps_per_radius")
        self._stretches: defaultdict[tuple[str, str], list[Stretch]] = defaultdict(list)
        self.harm = Harm(inputs.values, self._places, self._index)
        self.nearest: dict[tuple[str, str], dict[str, Any]] = {}

    def add(
        self, segment: Segment, route: Route, spans: Spans, stations: list[InputStation], escapes: dict[str, Spans]
    ) -> None:
        """`escapes` has the spans of each way of escape other than the method's own."""
        zones_m = self._zones_m(spans)
        dangerous_m = zones_m.max(initial=max(segment.critical_distance_m, LEAST_STEP_M))
        # The widest zone sets the step, unless that would stride over the smallest fire.
        fires_m = zones_m[(zones_m > 0) & [span.scenario not in UNIGNITED for span in spans.all]]
        step_m = min(dangerous_m, STRIDE_RATIO * fires_m.min(initial=np.inf)) / self._steps_per_radius
        breaks = Breaks(route, segment.from_km * 1e3, segment.to_km * 1e3, max(step_m, LEAST_STEP_M))
        reach_m = max(dangerous_m, spans.reach_m, *(own.reach_m for own in escapes.values()))
        tails = []
        for meeting, shapes in breaks.encounters(self._index, reach_m):
            self._note_distances(segment, breaks, meeting, shapes, self._place_names)
            is_left = self._is_peopled[meeting.areas]
            for escape, own in (*escapes.items(), (None, spans)):
                is_own = is_left if escape is None else is_left & (self._escapes[meeting.areas] == escape)
                if (peopled := meeting.take(np.flatnonzero(is_own))).areas.size:
                    deaths = self.harm.add_places(segment, breaks, peopled, own, shapes.outlines)
                    is_beyond = self._note_danger(segment, breaks, peopled, own, self._zones_m(own), self._place_names)
                    tails.append((peopled.areas[is_beyond], peopled.breaks[is_beyond], deaths[is_beyond]))
                is_left = is_left & ~is_own
        if tails:
            self._note_crowds(segment, breaks, *map(np.concatenate, zip(*tails, strict=True)))
        pieces = []
        for window in self._surroundings.windows(breaks, reach_m):
            meeting, feature = window.meeting, self._features[window.meeting.area]
            self._note_distances(segment, breaks, meeting, None, self._feature_names)
            self._note_danger(segment, breaks, meeting, spans, zones_m, self._feature_names)
            if feature.object_id in self._ways:
                pieces.append((window, self._ways[feature.object_id]))
        self.harm.add_ways(segment, breaks, pieces, spans)
        for station in stations:
            low_m = max(breaks.start_m, station.km * 1e3 - dangerous_m)
            high_m = min(breaks.end_m, station.km * 1e3 + dangerous_m)
            if low_m < high_m:
                self._stretches[segment.pipeline_id, "station"].append(Stretch(low_m, high_m, {station.name}))

    def reaches(self, segment: Segment, spans: Spans) -> list[Record]:
        """Rows of `line_reaches`, rounded up."""
        knots_m, reaches_m = spans.envelope(spans.radii_m)
        zones_m = np.maximum(spans.envelope(self._zones_m(spans))[1], segment.critical_distance_m)
        both_m = REACH_STEP_M * np.ceil(np.column_stack([reaches_m, zones_m]) / REACH_STEP_M)
        firsts = np.flatnonzero(np.diff(both_m, axis=0, prepend=-1).any(axis=1))
        ends_km = knots_m[np.r_[firsts, -1]] / 1e3
        return [
            {"pipeline_id": segment.pipeline_id, "from_km": a, "to_km": b, "reach_m": reach_m, "dangerous_m": zone_m}
            for a, b, (reach_m, zone_m) in zip(ends_km[:-1], ends_km[1:], both_m[firsts], strict=True)
        ]

    def _zones_m(self, spans: Spans) -> Array:
        return spans.of_footprints(lambda footprint: footprint.zone_radius_m(self._zone_level))

    def _note_danger(
        self, segment: Segment, breaks: Breaks, meeting: Encounter, spans: Spans, zones_m: Array, names: Names
    ) -> Flags:
        """Returns which rows of the meeting lie beyond the zone of harm."""
        extents = breaks.extents(meeting)
        widest_m = [spans.highest(zones_m, *ends) for ends in zip(extents.starts_m, extents.ends_m, strict=True)]
        reach_m = np.maximum(widest_m, segment.critical_distance_m).repeat(extents.lasts - extents.firsts + 1)
        for first, _, start_m, end_m in zip(*breaks.stretches_within(meeting, reach_m), strict=True):
            kind, name = names[meeting.areas[first]]
            self._stretches[segment.pipeline_id, kind].append(Stretch(start_m, end_m, {name}))
        return np.asarray(meeting.distances_m > reach_m)

    def _note_crowds(self, segment: Segment, breaks: Breaks, areas: Indices, numbers: Indices, deaths: Array) -> None:
        """Beyond the zone of harm a crowd still loses people. A step each way joins these stretches to the zone's."""
        deadly = deadly_rows(numbers, deaths)
        for area, at_m in zip(areas[deadly], breaks.chainage_m(numbers[deadly]), strict=True):
            kind, name = self._place_names[area]
            ends_m = max(at_m - breaks.step_m, breaks.start_m), min(at_m + breaks.step_m, breaks.end_m)
            self._stretches[segment.pipeline_id, kind].append(Stretch(*ends_m, {name}))

    def _note_distances(
        self, segment: Segment, breaks: Breaks, meeting: Encounter, shapes: Shapes | None, names: Names
    ) -> None:
        extents = breaks.extents(meeting)
        for first, _, low_m, high_m, at_m, distance_m in zip(
            *extents, *breaks.nearest(meeting, extents, shapes), strict=True
        ):
            _, name = names[meeting.areas[first]]
            unseen = {"distance_m": np.inf, "from_km": np.inf, "to_km": 0.0}
            record = self.nearest.setdefault(
                (segment.pipeline_id, name), {"pipeline_id": segment.pipeline_id, "place_id": name, **unseen}
            )
            record |= {"from_km": min(record["from_km"], low_m / 1e3), "to_km": max(record["to_km"], high_m / 1e3)}
            if distance_m < record["distance_m"]:
                record |= {"km": at_m / 1e3, "distance_m": distance_m}

    def dangerous_sections(self) -> tuple[list[Record], list[Record]]:
        """Numbered along each line, and the objects that make each of them dangerous."""
        merged = sorted(
            ((name, kind, stretch) for (name, kind), found in self._stretches.items() for stretch in merge(found)),
            key=lambda entry: (entry[0], entry[2].start_m, entry[1]),
        )
        counts: defaultdict[str, int] = defaultdict(int)
        sections, objects = list[Record](), list[Record]()
        for name, kind, stretch in merged:
            counts[name] += 1
            named = {"dangerous_section_id": f"{name}#{counts[name]}"}
            ends = {"from_km": stretch.start_m / 1e3, "to_km": stretch.end_m / 1e3}
            sections.append({**named, **ends, "pipeline_id": name, "kind": kind})
            objects += [{**named, "object_id": object_id} for object_id in stretch.objects]
        return sections, objects


STAGE = Stage(
    "casualties",
    "lines",
    casualties,
    reads={
        "input_routes": EVERY_COLUMN,
        "input_places": f"place_id kind disc_radius_m geometry escape_id {OCCUPANCY_COLUMNS}",
        "input_ways": f"way_id joined_id kind vulnerability geometry {TRAFFIC_COLUMNS}",
        "input_land": "land_id kind geometry",
        "input_waters": "water_id width_m geometry",
        "input_stations": "pipeline_id km name",
        "segments": "pipeline_id segment from_km to_km critical_distance_m",
        "footprints": EVERY_COLUMN,
        "footprint_spans": EVERY_COLUMN,
        "escape_spans": EVERY_COLUMN,
    },
    writes=[
        "casualties",
        "place_casualties",
        "place_distances",
        "dangerous_sections",
        "dangerous_objects",
        "line_reaches",
    ],
    parameters=["harm.zone_lethality", "numerics.steps_per_radius", "people.day_share", "people.simplified_counts"],
    queries=["casualties", "place_casualties", "long_features"],
)
