"""The distance from a line at which the people beside a stretch would meet every limit."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np
import pandas as pd

from pipeqra.models.quantities import Array
from pipeqra.models.risk.cross_section import CrossSection
from pipeqra.tasks.acceptance.social_trials import SocialTrials, affordable
from pipeqra.tasks.engine.stage import Inputs
from pipeqra.tasks.rows.base import Row, rows_of

TOLERANCE_M, TOLERANCE = 1.0, 0.01

Distances = dict[tuple[str, str, str], float]
"""By group, line and settlement."""


class _Limit(TypedDict):
    is_potential: bool
    share: float
    limit: float
    value: float


class _Breach(Row):
    """A row of setback_results.sql."""

    pipeline_id: str
    object_kind: str
    group_id: str
    settlement_id: str
    distance_m: float
    dangerous_m: float
    harmless_m: float
    social_ratio: float
    distances_m: Array
    risks_per_year: Array
    individual_risks_per_year: Array
    limits: Sequence[_Limit]


def safe_distances_m(inputs: Inputs, stretches: pd.DataFrame) -> Array:
    """For the rows of setback_results.sql; none beside water."""
    social = _social_distances(inputs, stretches[stretches["group_id"].notna() & stretches["settlement_id"].notna()])
    return np.array(
        [
            np.nan
            if row.object_kind == "water"
            else max(_individual_m(row), social.get((row.group_id, row.pipeline_id, row.settlement_id), _known_m(row)))
            for row in rows_of(_Breach, stretches)
        ]
    )


def _individual_m(stretch: _Breach) -> float:
    """Beside a way it is the distance at which someone who stood there all year would be safe."""
    safe_m = 0.0
    for own in stretch.limits:
        risks = stretch.risks_per_year if own["is_potential"] else stretch.individual_risks_per_year
        across = CrossSection(0.0, np.asarray(stretch.distances_m), np.asarray(risks))
        own_m, here = across.distance_m(own["share"] * own["limit"]), float(across.at(np.array(stretch.distance_m)))
        # A bend gives more risk than a straight line. A distance at which the limit is in fact broken is not safe.
        if own["value"] > own["limit"] and own_m <= stretch.distance_m and here:
            own_m = across.distance_m(here * own["limit"] / own["value"])
        safe_m = max(safe_m, own_m)
    return safe_m


def _known_m(stretch: _Breach) -> float:
    """Without a trial: the present distance if social risk is met there, or else where no section is dangerous."""
    if stretch.social_ratio > 1:
        return float(max(stretch.harmless_m, stretch.distance_m))
    return float(min(stretch.dangerous_m, stretch.distance_m))


def _social_distances(inputs: Inputs, stretches: pd.DataFrame) -> Distances:
    found: Distances = {}
    if len(stretches):
        subjects, windows = inputs.query("social_subjects"), inputs.query("social_windows")
        subjects = subjects[subjects["group_id"].isin(stretches["group_id"])]
        for _, own in subjects.sort_values("ratio", ascending=False, kind="stable").groupby("fluid"):
            if len(own := affordable(own, windows)):
                breaches = rows_of(_Breach, stretches[stretches["group_id"].isin(own["group_id"])])
                found |= _search(SocialTrials(inputs, own, windows), breaches)
    return found


def _search(trials: SocialTrials, stretches: list[_Breach]) -> Distances:
    """Bisect, for all groups at once, on a distance that every settlement of a group is to keep.

    Those that break the setback are put at it, and any other is only ever moved out. What is returned was measured in
    a trial that met the limits.
    """
    groups = pd.Index(sorted({stretch.group_id for stretch in stretches}))
    breaching = {stretch.settlement_id for stretch in stretches}
    owners = groups.get_indexer(pd.Index([subject.group_id for subject in trials.subjects]))
    low_m, high_m, tried_m = np.zeros((3, len(groups)))
    numbers = {group: number for number, group in enumerate(groups)}
    for row in trials.settlements.values():
        high_m[numbers[row.group_id]] = max(high_m[numbers[row.group_id]], row.reach_m)
    found: Distances = {}
    while (high_m - low_m > np.maximum(TOLERANCE_M, TOLERANCE * high_m)).any():
        shifts = {
            name: tried_m[numbers[row.group_id]] - trials.departures[name].clearance_m
            for name, row in trials.settlements.items()
        }
        places = trials.shifted({name: m for name, m in shifts.items() if m > 0 or name in breaching})
        ratios, distances_m = trials.run(places)
        is_met = np.bincount(owners, ratios > 1, len(groups)) == 0
        for stretch in stretches:
            if is_met[number := numbers[stretch.group_id]]:
                key = stretch.pipeline_id, stretch.settlement_id
                found[stretch.group_id, *key] = round(distances_m.get(key, tried_m[number]), 1)
        low_m, high_m = np.where(is_met, low_m, tried_m), np.where(is_met, tried_m, high_m)
        tried_m = (low_m + high_m) / 2
    return found
