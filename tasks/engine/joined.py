"""Which other lines bear on a line's releases: those that joints and open crossovers connect to it."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping

import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from pipeqra.tasks.rows.base import rows_of
from pipeqra.tasks.rows.lines import InputCrossover, InputJoint

JOINED_TABLES = (
    "input_pipelines",
    "input_sections",
    "input_valves",
    "input_stations",
    "input_crossovers",
    "input_joints",
    "input_profiles",
)
"""The tables that a stage may read for the lines that are joined to its shard's."""


class Connections:
    """Rows that run on into each other are one pipe, and are always taken whole."""

    def __init__(self, tables: Mapping[str, pd.DataFrame], reach_km: float) -> None:
        self._reach_km = reach_km
        self._links: defaultdict[str, list[tuple[float, str, float]]] = defaultdict(list)
        self._pipes = DisjointSet(tables["input_pipelines"]["pipeline_id"])
        joints = rows_of(InputJoint, tables.get("input_joints", pd.DataFrame()))
        crossovers = rows_of(InputCrossover, tables.get("input_crossovers", pd.DataFrame()))
        links: list[InputJoint | InputCrossover] = [*joints, *(row for row in crossovers if row.is_open)]
        for link in links:
            self._links[link.pipeline_id].append((link.km, link.other_pipeline_id, link.other_km))
        for joint in joints:
            if joint.kind == "end":
                self._pipes.merge(joint.pipeline_id, joint.other_pipeline_id)

    def around(self, line_ids: Iterable[str]) -> set[str]:
        """Some lines, and every pipe that comes within the reach of theirs. Each is then around the other."""
        found = self._whole(line_ids)
        queue = sorted((0.0, other, km) for name in found for _, other, km in self._links[name])
        seen = set()
        while queue:
            distance_km, name, km = heapq.heappop(queue)
            if (name, km) not in seen:
                seen.add((name, km))
                for at_km, other, other_km in self._links[name]:
                    if (further_km := distance_km + abs(at_km - km)) <= self._reach_km:
                        heapq.heappush(queue, (further_km, other, other_km))
        return found | self._whole({name for name, _ in seen})

    def _whole(self, line_ids: Iterable[str]) -> set[str]:
        return {name for first in {self._pipes[name] for name in line_ids} for name in self._pipes.subset(first)}
