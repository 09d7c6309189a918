"""Which dangerous sections are judged as one, so that a verdict does not depend on how the study is cut into rows."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from pipeqra.models.geometry.geodesy import Route
from pipeqra.models.quantities import Array
from pipeqra.tasks.rows.base import Row, rows_by

SAMPLE_M = 50.0
JOINT_M = 10.0
"""Two lines whose ends are this close continue each other."""


class JudgedSection(Row):
    """A row of judged_sections.sql."""

    dangerous_section_id: str
    pipeline_id: str
    from_km: float
    to_km: float
    fluid: str
    kind: str
    is_tank: bool
    statuses: Sequence[str]
    objects: Sequence[str]


class _Sharer(Row):
    """A row of section_sharers.sql."""

    dangerous_section_id: str
    pipeline_id: str
    from_km: float
    to_km: float
    dangerous_m: float


def groups_of(
    sections: list[JudgedSection], routes: dict[str, Route], links: Iterable[tuple[str, str]] = ()
) -> dict[str, str]:
    """Sections that run on from one line into the next are one group, and so are tanks that reach the same place.

    Otherwise cutting a line in two beside a village would halve the frequency that is held to the limit.
    `links` are more pairs of sections that belong together.
    """
    groups = DisjointSet(section.dangerous_section_id for section in sections)
    for one, other in links:
        groups.merge(one, other)
    owners, ends = [], [np.empty((0, 3))]
    first_tank: dict[str, str] = {}
    for section in sections:
        name, route = section.dangerous_section_id, routes[section.pipeline_id]
        if section.is_tank:
            for place_id in section.objects:
                groups.merge(name, first_tank.setdefault(place_id, name))
            continue
        for km, end_m in ((section.from_km, 0.0), (section.to_km, route.chainage_m[-1])):
            if abs(km * 1e3 - end_m) < JOINT_M:
                owners.append(section)
                ends.append(route.points_m(np.array([end_m])))
    for a, b in KDTree(np.concatenate(ends)).query_pairs(JOINT_M):
        if (owners[a].fluid, owners[a].kind) == (owners[b].fluid, owners[b].kind):
            groups.merge(owners[a].dangerous_section_id, owners[b].dangerous_section_id)
    return {member: min(subset) for subset in groups.subsets() for member in subset}


def sharing_ground(sharers: pd.DataFrame, routes: dict[str, Route]) -> Iterator[tuple[str, str]]:
    """Pairs of sections that reach the same stretch of a road, a railway or fields: those whose zones meet.

    Such a thing runs on for as long as it is drawn, and two crossings far apart share nothing. The rows are those of
    section_sharers.sql.
    """
    for sections in rows_by(_Sharer, sharers, "family", "kind", "people_id").values():
        points = [routes[s.pipeline_id].points_m(_samples_m(s.from_km * 1e3, s.to_km * 1e3)) for s in sections]
        owners = np.repeat(np.arange(len(sections)), [len(own) for own in points])
        every, radii_m = np.concatenate(points), np.array([section.dangerous_m for section in sections])[owners]
        a, b = KDTree(every).query_pairs(2 * radii_m.max(), output_type="ndarray").T
        a, b = a[owners[a] != owners[b]], b[owners[a] != owners[b]]
        meet = np.linalg.norm(every[a] - every[b], axis=1) <= radii_m[a] + radii_m[b]
        for pair in np.unique(owners[a[meet]] * len(sections) + owners[b[meet]]).tolist():
            one, other = divmod(pair, len(sections))
            yield sections[one].dangerous_section_id, sections[other].dangerous_section_id


def _samples_m(start_m: float, end_m: float) -> Array:
    return np.linspace(start_m, end_m, int((end_m - start_m) / SAMPLE_M) + 2)
