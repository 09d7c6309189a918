"""Roads and railways that were drawn in pieces, as the whole ways that a traveller or a train follows.

Where more than two ends meet, a way goes on under its own name, or else as straight as it can. A gap at a joint is
filled and an overlap is cut off, so that each metre of a way is there once.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree
from shapely.ops import substring

from pipeqra.models.geometry.geodesy import LocalPlane, earth_centred_m
from pipeqra.models.groups import run_offsets
from pipeqra.models.quantities import Array
from pipeqra.study.pipes.joints import JOINT_M, LANE_M, TOUCH_M

AHEAD = 0.5
"""Across a gap, each end must point at the other with at least this cosine."""


def join_ways(ways: list[dict[str, Any]]) -> list[str]:
    """Give records of `input_ways`, all of one kind, their `joined_id`. Returns those whose geometry was mended."""
    parts, owners = shapely.get_parts(shapely.from_wkb([way["geometry"] for way in ways]), return_index=True)
    is_line = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
    parts, owners = shapely.remove_repeated_points(parts[is_line]), owners[is_line]
    whole, mended = DisjointSet(range(len(ways))), set()
    if parts.size > 1:
        ends = _Ends(parts, [ways[owner]["name"] for owner in owners])
        for end, other, is_touching in ends.joints():
            whole.merge(int(owners[end // 2]), int(owners[other // 2]))
            if not is_touching:
                parts[end // 2] = _led_to(parts[end // 2], bool(end % 2), ends.degrees[other])
                mended.add(int(owners[end // 2]))
    for owner in mended:
        own = parts[owners == owner]
        ways[owner]["geometry"] = shapely.to_wkb(own[0] if own.size == 1 else shapely.multilinestrings(own))
    for members in whole.subsets():
        first = min(ways[number]["way_id"] for number in members)
        for number in members:
            ways[number]["joined_id"] = first
    return sorted(ways[owner]["way_id"] for owner in mended)


class _Ends:
    """Part i has the ends 2i and 2i + 1."""

    def __init__(self, parts: Any, names: list[str]) -> None:
        self._parts, self._names = parts.copy(), names
        corners, part = shapely.get_coordinates(parts, return_index=True)
        offsets = run_offsets(part)
        at = np.column_stack([offsets[:-1], offsets[1:] - 1])
        self.degrees: Array = corners[at.ravel()]
        self._points_m = earth_centred_m(*self.degrees.T)
        outward = self._points_m - earth_centred_m(*corners[(at + np.array([1, -1])).ravel()].T)
        self._outward = outward / np.linalg.norm(outward, axis=1, keepdims=True).clip(1e-9)

    def joints(self) -> Iterator[tuple[int, int, bool]]:
        """Two ends, and whether they touch. No end comes up twice, and one that touches any bridges no gap."""
        touching = self._pairs(np.arange(len(self._points_m)), TOUCH_M)
        loose = self._pairs(np.setdiff1d(np.arange(len(self._points_m)), touching), JOINT_M)
        taken: set[int] = set()
        for is_touching, pairs in ((True, touching), (False, [pair for pair in loose if self._run_on(*pair)])):
            for end, other in sorted(pairs, key=self._rank):
                if taken.isdisjoint((end, other)):
                    taken |= {end, other}
                    yield end, other, is_touching

    def _pairs(self, ends: Any, within_m: float) -> list[list[int]]:
        pairs = ends[KDTree(self._points_m[ends]).query_pairs(within_m, output_type="ndarray")]
        return list(pairs[pairs[:, 0] // 2 != pairs[:, 1] // 2].tolist())

    def _rank(self, pair: list[int]) -> tuple[Any, ...]:
        """The coordinates come last, so that the order of the rows breaks no tie."""
        end, other = pair
        aside_m = np.linalg.norm(np.cross(self._points_m[other] - self._points_m[end], self._outward[end]))
        turn = round(float(self._outward[end] @ self._outward[other]), 6)
        where = sorted(self._outward[pair].tolist())
        return self._names[end // 2] != self._names[other // 2], aside_m // LANE_M, turn, where

    def _run_on(self, end: int, other: int) -> bool:
        """Whether two ends face each other across a gap, or each lies on the other's part."""
        if self._outward[end] @ self._outward[other] > 0:
            return False
        gap_m = self._points_m[other] - self._points_m[end]
        if min(gap_m @ self._outward[end], -gap_m @ self._outward[other]) >= AHEAD * np.linalg.norm(gap_m):
            return True
        return (
            self._outward[end] @ self._outward[other] < -AHEAD
            and self._lies_on(end, other)
            and self._lies_on(other, end)
        )

    def _lies_on(self, end: int, other: int) -> bool:
        part = shapely.transform(self._parts[other // 2], LocalPlane(*self.degrees[end]).from_degrees)
        return bool(part.distance(shapely.Point(0, 0)) <= LANE_M)


def _led_to(part: Any, is_last: bool, target: Array) -> Any:
    """The part with one end at a point: cut back to abreast of it, or drawn on to it."""
    corners = shapely.get_coordinates(part)[:: 1 if is_last else -1]
    flat_m = LocalPlane(*target).from_degrees(corners)
    flat = shapely.LineString(flat_m)
    from_m = max(flat.length - 2 * JOINT_M, 0)
    kept_m = from_m + substring(flat, from_m, flat.length).project(shapely.Point(0, 0))
    along_m = np.r_[0, np.hypot(*np.diff(flat_m, axis=0).T).cumsum()]
    kept = corners[: max(np.searchsorted(along_m, kept_m + 1e-6), 1)]
    return shapely.LineString(np.vstack([kept, target])[:: 1 if is_last else -1])
