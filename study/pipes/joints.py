"""Where the rows of `pipelines` meet, so that the stages see pipes and not the way in which they were drawn.

A joint is an `end`, where one pipe runs on into another row, or a `tee`, where a branch meets its main line. A gap at a
joint is filled and an overlap is cut off, so that each metre of pipe is there once.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from pipeqra.models.geometry.geodesy import Route, edge_lengths_m
from pipeqra.models.quantities import Array
from pipeqra.study.draft import Draft
from pipeqra.study.messages.notices import notice
from pipeqra.study.pipes.lines import Line

JOINT_M = 50.5
"""The widest gap or overlap at a joint: 50 m, and what a GIS may round."""
NEAR_MISS_M = 250.0
"""An end that stops this near to a wider line, and heads into it, may be a branch that was drawn from its own valve."""
TOUCH_M = 1.0
HEADING_M = 20.0
"""An end points the way of its last metres."""
SAME_WAY = {True: 0.95, False: 0.5}
"""Ends whose headings have a greater cosine are parallel strings, not a bend: if they touch, and if they do not."""
ALONGSIDE = 0.87
"""An end whose heading has a greater cosine with a line lies beside it, and is no branch unless it touches it."""
LANE_M = 5.0
"""Ends that miss each other's heading by the same multiple of this are equally well in line."""
SAMPLE_M = 500.0
SHARED_M = 2 * JOINT_M
"""Lines that run on each other for longer than this get a warning."""

_Near = tuple[Line, float, float, Array]


@dataclass(frozen=True, eq=False)
class _End:
    line: Line
    is_last: bool
    point_m: Array
    outward: Array

    @property
    def diameter_mm(self) -> float:
        return _diameter_mm(self.line)

    @property
    def chainage_m(self) -> float:
        return float(self.line.route.chainage_m[-1]) * self.is_last


@dataclass(frozen=True)
class _Joint:
    """The `end` is moved to meet the `other` line at `other_m`, both as they were drawn."""

    end: _End
    other: Line
    other_m: float
    kind: str


def join_lines(lines: dict[str, Line], draft: Draft) -> None:
    """Record the joints for both their lines, and put lines with mended ends in the place of the drawn ones."""
    if len(lines) < 2:
        return
    bodies = _Bodies(list(lines.values()))
    ends = [end for line in bodies.lines for end in _ends(line)]
    near = {end: list(bodies.near(end.point_m)) for end in ends}
    joints = list(_end_to_end(ends, {end for end in ends if _stands_on_a_line(end, near[end])}))
    joints += _tees(near, joints)
    _warn_of_near_misses(ends, joints, bodies, draft)
    added_m: defaultdict[tuple[str, bool], float] = defaultdict(float)
    for joint in joints:
        name, place = joint.end.line.id, (joint.end.line.id, joint.end.is_last)
        if place not in added_m:
            before_km = lines[name].length_km
            lines[name] = _moved(lines[name], joint)
            added_m[place] = 1e3 * (lines[name].length_km - before_km)

    def now_km(line: Line, drawn_m: float) -> float:
        if drawn_m <= 0 or drawn_m >= line.route.chainage_m[-1]:
            return lines[line.id].length_km * (drawn_m > 0)
        return min(max((drawn_m + added_m[line.id, False]) / 1e3, 0.0), lines[line.id].length_km)

    for joint in joints:
        own = joint.end.line.id, now_km(joint.end.line, joint.end.chainage_m)
        other = joint.other.id, now_km(joint.other, joint.other_m)
        gap_m = added_m[own[0], joint.end.is_last]
        for here, there in ((own, other), (other, own)):
            record: dict[str, Any] = dict(
                zip(("pipeline_id", "km", "other_pipeline_id", "other_km"), (*here, *there), strict=True)
            )
            draft.records["input_joints"].append(record | {"kind": joint.kind, "gap_m": gap_m})
        if gap_m:
            code = "joint_gap" if gap_m > 0 else "joint_overlap"
            draft.notices.append(notice(code, own[0], other=other[0], metres=max(round(abs(gap_m)), 1)))
    for name, other_name, length_m in bodies.shared():
        draft.notices.append(notice("line_on_line", name, other=other_name, kilometres=round(length_m / 1e3, 1)))


def _warn_of_near_misses(ends: list[_End], joints: list[_Joint], bodies: "_Bodies", draft: Draft) -> None:
    joined = {(j.end.line.id, j.end.is_last) for j in joints}
    joined |= {(j.other.id, j.other_m > 0) for j in joints if j.kind == "end"}
    for end in (end for end in ends if (end.line.id, end.is_last) not in joined):
        for other, at_m, distance_m, heading in bodies.near(end.point_m, NEAR_MISS_M):
            is_wider = _carries_the_same(end.line, other) and _diameter_mm(other) > end.diameter_mm
            is_ahead = (other.route.points_m(np.array([at_m]))[0] - end.point_m) @ end.outward > 0
            if is_wider and is_ahead and distance_m > JOINT_M and abs(heading @ end.outward) < ALONGSIDE:
                draft.notices.append(notice("near_miss", end.line.id, other=other.id, metres=round(distance_m)))


def _diameter_mm(line: Line) -> float:
    return float(line.row.values.get("diameter_mm", 0))


def _carries_the_same(a: Line, b: Line) -> bool:
    return a is not b and a.fluid == b.fluid and (a.fluid == "gas" or a.record()["product"] == b.record()["product"])


def _ends(line: Line) -> Iterator[_End]:
    length_m = float(line.route.chainage_m[-1])
    inset_m = min(HEADING_M, length_m)
    first, second, last_but_one, last = line.route.points_m(np.array([0, inset_m, length_m - inset_m, length_m]))
    for is_last, point, inner in ((False, first, second), (True, last, last_but_one)):
        yield _End(line, is_last, point, (point - inner) / max(float(np.linalg.norm(point - inner)), 1e-9))


def _stands_on_a_line(end: _End, near: list[_Near]) -> bool:
    return any(
        _carries_the_same(end.line, other)
        and distance_m <= TOUCH_M
        and 0 < at_m < other.route.chainage_m[-1]
        and abs(heading @ end.outward) < ALONGSIDE
        for other, at_m, distance_m, heading in near
    )


def _end_to_end(ends: list[_End], branches: set[_End]) -> Iterator[_Joint]:
    """Each end runs on into one other at most: the one in line with it, then the one of its own size.

    An end that stands on a line is a branch of it, and does not reach across a gap for another.
    """
    candidates = []
    for i, j in KDTree([end.point_m for end in ends]).query_pairs(JOINT_M):
        a, b = sorted((ends[i], ends[j]), key=lambda end: (not end.is_last, -end.diameter_mm, end.line.id))
        apart = b.point_m - a.point_m
        distance_m, cosine = float(np.linalg.norm(apart)), float(a.outward @ b.outward)
        if distance_m > TOUCH_M and {a, b} & branches:
            continue
        if _carries_the_same(a.line, b.line) and cosine < SAME_WAY[distance_m <= TOUCH_M]:
            miss_m = min(float(np.linalg.norm(apart - (apart @ end.outward) * end.outward)) for end in (a, b))
            rank = round(miss_m / LANE_M), abs(a.diameter_mm - b.diameter_mm), round(cosine, 2), round(distance_m, 1)
            candidates.append(((*rank, a.line.id, b.line.id, a.is_last, b.is_last), a, b))
    taken: set[_End] = set()
    for _, a, b in sorted(candidates, key=lambda candidate: candidate[0]):
        if not {a, b} & taken:
            taken |= {a, b}
            yield _Joint(a, b.line, b.chainage_m, "end")


def _tees(near: dict[_End, list[_Near]], end_to_end: list[_Joint]) -> list[_Joint]:
    """A free end is a branch of the widest line that it touches or, failing that, of the nearest that it heads into
    and that is no narrower than itself.

    Two ends that have joined each other on a wider line are both its branches.
    """
    partners = {(j.end.line.id, j.end.is_last): j.other.id for j in end_to_end}
    waiting = {(j.other.id, j.other_m > 0) for j in end_to_end}
    found: list[_Joint] = []
    for end, others in near.items():
        place = end.line.id, end.is_last
        if place in waiting:
            continue
        options = []
        for other, at_m, distance_m, heading in others:
            is_touching, cosine = distance_m <= TOUCH_M, abs(float(heading @ end.outward))
            if not _carries_the_same(end.line, other) or other.id == partners.get(place):
                continue
            if place in partners and not (is_touching and _diameter_mm(other) > end.diameter_mm):
                continue
            is_free_end = (other.id, at_m > 0) not in waiting and (other.id, at_m > 0) not in partners
            is_free_end &= not 0 < at_m < other.route.chainage_m[-1]
            # Free ends that have not joined each other are those of parallel strings.
            if not is_free_end and (is_touching or (cosine < ALONGSIDE and _diameter_mm(other) >= end.diameter_mm)):
                options.append(((0 if is_touching else distance_m, -_diameter_mm(other), other.id), other, at_m))
        if options:
            _, other, at_m = min(options, key=lambda option: option[0])
            found.append(_Joint(end, other, at_m, "tee"))
    return found


def _moved(line: Line, joint: _Joint) -> Line:
    """The line with the joint's end drawn on to the other line, or cut back to it. The user's chainage stays."""
    end, target = joint.end, joint.other.route.degrees_at(np.array([joint.other_m]))
    apart = joint.other.route.points_m(np.array([joint.other_m]))[0] - end.point_m
    if np.linalg.norm(apart) <= TOUCH_M:
        return line
    chainage_m, degrees, heights_m = line.route.chainage_m, line.route.degrees, line.heights_m
    if not end.is_last:
        chainage_m, degrees, heights_m = chainage_m[-1] - chainage_m[::-1], degrees[::-1], heights_m[::-1]
    if apart @ end.outward >= 0:
        length_m, last, height_m = (
            chainage_m[-1] + edge_lengths_m(np.r_[degrees[-1:], target])[0],
            target,
            heights_m[-1],
        )
    else:
        route = Route(chainage_m, degrees)
        back_m = np.linspace(max(chainage_m[-1] - 2 * JOINT_M, chainage_m[-1] / 2), chainage_m[-1], 1001)
        length_m = back_m[np.linalg.norm(route.points_m(back_m) - end.point_m - apart, axis=1).argmin()]
        last, height_m = route.degrees_at(np.array([length_m])), np.interp(length_m, chainage_m, heights_m)
    added_m, kept = float(length_m - chainage_m[-1]), chainage_m < length_m - 1e-3
    chainage_m, degrees = np.r_[chainage_m[kept], length_m], np.r_[degrees[kept], last]
    heights_m = np.r_[heights_m[kept], height_m]
    if end.is_last:
        return replace(line, route=Route(chainage_m, degrees), heights_m=heights_m)
    route = Route(length_m - chainage_m[::-1], degrees[::-1].copy())
    return replace(line, route=route, heights_m=heights_m[::-1], lead_km=round(added_m / 1e3, 6))


class _Bodies:
    """The lines as short straight pieces, for finding those near a point."""

    def __init__(self, lines: list[Line]) -> None:
        self.lines = sorted(lines, key=lambda line: line.id)
        cuts = [line.route.cuts_m(0.0, line.route.chainage_m[-1], SAMPLE_M) for line in self.lines]
        self._owners = np.repeat(np.arange(len(cuts)), [len(own) - 1 for own in cuts])
        self._from_m, self._to_m = (np.concatenate([own[part] for own in cuts]) for part in (np.s_[:-1], np.s_[1:]))
        self._starts, self._ends = (
            np.concatenate(
                [
                    line.route.points_m(own[part], (own[:-1] + own[1:]) / 2)
                    for line, own in zip(self.lines, cuts, strict=True)
                ]
            )
            for part in (np.s_[:-1], np.s_[1:])
        )
        self._tree = KDTree((self._starts + self._ends) / 2)

    def near(self, point_m: Array, reach_m: float = JOINT_M) -> Iterator[_Near]:
        """Each line within reach: the chainage of its nearest point, the distance, and its heading there."""
        pieces = np.array(
            self._tree.query_ball_point(point_m, SAMPLE_M / 2 + reach_m, return_sorted=True), dtype=np.intp
        )
        shares, distances_m = self._feet(point_m, pieces)
        for owner in np.unique(self._owners[pieces[distances_m <= reach_m]]):
            best = int(np.where(self._owners[pieces] == owner, distances_m, np.inf).argmin())
            piece, line = pieces[best], self.lines[owner]
            at_m = float(self._from_m[piece] + shares[best] * (self._to_m[piece] - self._from_m[piece]))
            length_m, span = float(line.route.chainage_m[-1]), self._ends[piece] - self._starts[piece]
            at_m = 0.0 if at_m < TOUCH_M else length_m if at_m > length_m - TOUCH_M else at_m
            yield line, at_m, float(distances_m[best]), span / max(float(np.linalg.norm(span)), 1e-9)

    def shared(self) -> Iterator[tuple[str, str, float]]:
        """Pairs of lines that lie on each other, and for what length."""
        pairs = self._tree.query_pairs(SAMPLE_M, output_type="ndarray")
        pairs = np.sort(pairs[self._owners[pairs[:, 0]] != self._owners[pairs[:, 1]]], axis=1)
        own, other = pairs.T
        # Where the other's ends fall along a piece, and whether the two touch at both ends of what they have in common.
        low, high = np.sort([self._feet(ends[other], own)[0] for ends in (self._starts, self._ends)], axis=0)
        spans = self._ends[own] - self._starts[own]
        misses_m = [self._feet(self._starts[own] + share[:, None] * spans, other)[1] for share in (low, high)]
        lengths_m = (high - low) * np.linalg.norm(spans, axis=1) * (np.maximum(*misses_m) <= TOUCH_M)
        totals: defaultdict[tuple[int, int], float] = defaultdict(float)
        for i in np.flatnonzero(lengths_m):
            totals[self._owners[own[i]], self._owners[other[i]]] += lengths_m[i]
        for (a, b), length_m in sorted(totals.items()):
            if length_m > SHARED_M:
                yield self.lines[a].id, self.lines[b].id, length_m

    def _feet(self, points_m: Array, pieces: Any) -> tuple[Array, Array]:
        """The share of the way along each piece that is nearest to a point, and the distance."""
        spans, offsets = self._ends[pieces] - self._starts[pieces], points_m - self._starts[pieces]
        shares = ((offsets * spans).sum(axis=1) / np.maximum((spans**2).sum(axis=1), 1e-12)).clip(0, 1)
        return shares, np.linalg.norm(offsets - shares[:, None] * spans, axis=1)
