"""The social risk of some groups of dangerous sections, worked out again with their places moved or resized."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pipeqra.models.geometry.moves import Departure, departure, moved
from pipeqra.models.quantities import Array
from pipeqra.models.risk.dangerous_sections import Stretch, merge
from pipeqra.models.risk.societal import fn_curve
from pipeqra.tasks.acceptance.limits import against_limit
from pipeqra.tasks.casualties import survey as casualties
from pipeqra.tasks.casualties.harm import WAY_WIDTH_M
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs
from pipeqra.tasks.rows.base import Row, rows_by, rows_of
from pipeqra.tasks.rows.results import Segment
from pipeqra.warehouse.codecs import decode_areas, decode_geometries

MOST_KM, MOST_PLACES = 200.0, 2000
"""What the trials of one fluid may hold, so that a network's cost no more than a long line's."""

READS = {table: " ".join(columns) for table, columns in casualties.STAGE.reads.items()} | {
    "input_places": " ".join([*casualties.STAGE.reads["input_places"], "population settlement_id is_outline_assumed"]),
    "input_pipelines": "pipeline_id fluid length_km",
    "scenarios": "pipeline_id segment from_km to_km scenario frequency_per_year",
    "verdicts": EVERY_COLUMN,
    "judged_together": EVERY_COLUMN,
    "dangerous_sections": EVERY_COLUMN,
    "dangerous_objects": EVERY_COLUMN,
    "place_distances": EVERY_COLUMN,
    "line_reaches": EVERY_COLUMN,
}
PARAMETERS = [*casualties.STAGE.parameters, "criteria"]
QUERIES = ["social_subjects", "social_windows", "long_features", "casualties", "accidents"]


class SocialSubject(Row):
    """A row of social_subjects.sql."""

    group_id: str
    criterion: str
    limit_parameter: str
    ratio: float


class SocialWindow(Row):
    """A row of social_windows.sql."""

    group_id: str
    pipeline_id: str
    place_id: str
    settlement_id: str
    from_km: float
    to_km: float
    km: float
    widest_m: float
    reach_m: float


def affordable(subjects: pd.DataFrame, windows: pd.DataFrame) -> pd.DataFrame:
    """The rows of social_subjects.sql, of one fluid, that the trials have room for. The first have the first claim."""
    sections = windows.drop_duplicates("dangerous_section_id")
    lengths_km = (sections["to_km"] - sections["from_km"]).groupby(sections["group_id"]).sum().to_dict()
    counts, taken = windows.groupby("group_id")["place_id"].nunique().to_dict(), []
    left_km, left_places = MOST_KM, MOST_PLACES
    for group in subjects["group_id"].unique():
        if group in counts and lengths_km[group] <= left_km and counts[group] <= left_places:
            left_km, left_places = left_km - lengths_km[group], left_places - counts[group]
            taken.append(group)
    return subjects[subjects["group_id"].isin(taken)]


def with_moves(places: pd.DataFrame, degrees: Array) -> pd.DataFrame:
    """Rows of `input_places`, each moved by its own row of degrees."""
    return places.assign(geometry=shapely.to_wkb(moved(decode_geometries(places), degrees)))


class SocialTrials:
    """Of some rows of social_subjects.sql, of one fluid, and the rows of social_windows.sql.

    `places` are all that lie near their sections. `settlements` has the nearest row of the windows for each of the
    groups' own.
    """

    def __init__(self, inputs: Inputs, subjects: pd.DataFrame, windows: pd.DataFrame) -> None:
        self._inputs, self.subjects = inputs, rows_of(SocialSubject, subjects)
        windows = windows[windows["group_id"].isin(subjects["group_id"])]
        places, features = inputs.table("input_places"), inputs.query("long_features", way_width_m=WAY_WIDTH_M)
        self.places = places[places["place_id"].isin(windows["place_id"]) & (places["population"] > 0)]
        is_way = features["kind"].isin(["road", "railway"])
        self._features = features[features["object_id"].isin(windows["place_id"]) & is_way]
        nearest = windows.dropna(subset="settlement_id").drop_duplicates("settlement_id")
        self.settlements = {row.settlement_id: row for row in rows_of(SocialWindow, nearest)}
        self._settlement_of = dict(zip(self.places["place_id"], self.places["settlement_id"], strict=True))
        self._segments = list(casualties.segments_with_spans(inputs, _clipped(inputs, windows)))
        routes, index = {own[0].pipeline_id: own[1] for own in self._segments}, decode_areas(self.places)
        members: Any = self.places.groupby("settlement_id").indices
        self.departures: dict[str, Departure] = {
            name: departure(routes[row.pipeline_id], row.km * 1e3, [index.area(number) for number in members[name]])
            for name, row in self.settlements.items()
        }

    def shifted(self, metres: Mapping[str, float]) -> pd.DataFrame:
        """The places, with some settlements further from their nearest line."""
        steps = {name: own * self.departures[name].degrees_per_m for name, own in metres.items()}
        return with_moves(self.places, np.array([steps.get(own, (0, 0)) for own in self.places["settlement_id"]]))

    def run(self, places: pd.DataFrame) -> tuple[Array, dict[tuple[str, str], float]]:
        """Each subject's ratio to its limit, and the distance between each line and each settlement in its reach."""
        survey = casualties.Survey(self._inputs, places, self._features)
        for segment, route, spans, escapes in self._segments:
            survey.add(segment, route, spans, [], escapes)
        distances_m: dict[tuple[str, str], float] = {}
        for (line, place), near in survey.nearest.items():
            key = line, self._settlement_of.get(place, place)
            distances_m[key] = min(distances_m.get(key, np.inf), near["distance_m"])
        ratios = np.zeros(len(self.subjects))
        if (harm := survey.harm.table()) is None:
            return ratios, distances_m
        accidents = self._inputs.query("accidents", casualties=self._inputs.query("casualties", harm=harm))
        by_group = self._accidents_of_groups(accidents, *survey.dangerous_sections())
        for number, subject in enumerate(self.subjects):
            people = subject.criterion.rpartition("_")[2]
            columns = accidents[[f"{people}_deaths", "frequency_per_year", f"{people}_spread"]].to_numpy(float)
            curve = fn_curve(*columns[by_group[subject.group_id]].T)
            _, value, limit = against_limit(curve, subject.limit_parameter, self._inputs.values)
            ratios[number] = value / limit
        return ratios, distances_m

    def _accidents_of_groups(
        self, accidents: pd.DataFrame, sections: list[dict[str, Any]], objects: list[dict[str, Any]]
    ) -> Mapping[str, list[int]]:
        """A trial has dangerous sections of its own. Each counts for the groups whose settlements it reaches."""
        groups, found = defaultdict[str, set[str]](set), defaultdict[str, list[int]](list)
        for entry in objects:
            if own := self.settlements.get(self._settlement_of.get(entry["object_id"], "")):
                groups[entry["dangerous_section_id"]].add(own.group_id)
        lines, km = accidents["pipeline_id"].astype("category"), accidents["km"].to_numpy()
        for section in sections:
            for group in groups[section["dangerous_section_id"]]:
                is_own = (lines == section["pipeline_id"]) & (km >= section["from_km"]) & (km < section["to_km"])
                found[group] += np.flatnonzero(is_own).tolist()
        return found


def _clipped(inputs: Inputs, windows: pd.DataFrame) -> list[Segment]:
    """The parts of the segments that lie in the windows."""

    def parts(segment: Segment, stretches: Iterable[Stretch]) -> Iterable[Segment]:
        for stretch in stretches:
            from_km, to_km = max(segment.from_km, stretch.start_m / 1e3), min(segment.to_km, stretch.end_m / 1e3)
            if to_km > from_km + 1e-6:
                yield segment._replace(from_km=from_km, to_km=to_km)

    stretches = {
        name: merge(Stretch(row.from_km * 1e3, row.to_km * 1e3) for row in own)
        for name, own in rows_by(SocialWindow, windows.drop_duplicates("dangerous_section_id"), "pipeline_id").items()
    }
    segments = inputs.table("segments")
    segments = segments[segments["pipeline_id"].isin(stretches)]
    return [part for segment in rows_of(Segment, segments) for part in parts(segment, stretches[segment.pipeline_id])]
