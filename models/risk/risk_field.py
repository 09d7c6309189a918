"""Potential risk at any point, by the running integral of each footprint along straight pieces of route."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeqra.models.footprints.footprint import Footprint
from pipeqra.models.footprints.lookup import add_sized_line_risk
from pipeqra.models.geometry.pieces import Balls, Pieces, Stretch, balls_around
from pipeqra.models.groups import counted, run_offsets, runs
from pipeqra.models.quantities import Array, Indices

CUBE_M = 500.0
"""Points are binned in cubes of this side, and a source visits the cubes that it can reach."""
POINTS_AT_ONCE = 250_000


class Meetings(NamedTuple):
    """A row for each source, each of its bundles of pieces, and each ball into which that may reach.

    The rows of one shape of footprint follow each other.
    """

    sources: Indices
    bundles: Indices
    balls: Indices


class RiskField:
    """R(point) = Σ over sources of ∫ rate × P(death) dx. Points are earth-centred rows (x, y, z).

    A source is a stretch on which one footprint occurs at a rate per metre and year that is linear between its ends.
    `numbers` has a row for each, of its stretch and its footprint; `rates` has the two ends.
    """

    def __init__(
        self, stretches: Sequence[Stretch], footprints: Sequence[Footprint], numbers: Indices, rates: Array
    ) -> None:
        self._stretch, self._footprint = numbers.T
        self._footprints, self._rates = footprints, np.array(rates, dtype=float, order="C")
        shapes = dict[Footprint, int]()
        own = [shapes.setdefault(footprint.shape, len(shapes)) for footprint in footprints]
        self._shapes, self._shape = list(shapes), np.array(own, dtype=np.intp)[self._footprint]
        self._by_footprint = np.argsort(self._shape, kind="stable")
        sizes = np.array([(*footprint.half_m, footprint.stretch) for footprint in footprints]).reshape(-1, 3)
        self._halves_m = np.ascontiguousarray(sizes[self._footprint, :2])
        self._stretched_rates = self._rates * sizes[self._footprint, 2:]
        self.pieces = Pieces(stretches)
        self.radii_m: Array = np.array([footprint.radius_m for footprint in footprints])[self._footprint]
        self._reaches_m = np.zeros(len(stretches))
        np.maximum.at(self._reaches_m, self._stretch, self.radii_m)

    def at(self, points: Array) -> Array:
        """The potential risk per year at each point."""
        risk = np.zeros(len(points))
        for first in range(0, len(points), POINTS_AT_ONCE):
            some = points[first : first + POINTS_AT_ONCE]
            order, offsets = _binned(some)
            binned, sums = some.take(order, axis=0), np.zeros(len(some))
            meetings = self.meetings(balls_around(binned, offsets))
            self._add(sums, offsets[meetings.balls], binned, offsets, meetings)
            risk[first + order] = sums
        return risk

    def parts(self, points: Array) -> tuple[Indices, Indices, Array]:
        """The parts of the risk at some points: the point's number, the source's, and the risk.

        A point and a source may come up more than once.
        """
        meetings = self.meetings(Balls(points, np.zeros(len(points))))
        risks = np.zeros(meetings.balls.size)
        self._add(risks, np.arange(risks.size), np.ascontiguousarray(points), np.arange(len(points) + 1), meetings)
        return meetings.balls[risks > 0], meetings.sources[risks > 0], risks[risks > 0]

    def by_source(self, point: Array) -> dict[int, float]:
        """The risk at one point from each source that reaches it, by the source's number."""
        _, sources, risks = self.parts(point[None])
        return {source: float(risks[sources == source].sum()) for source in np.unique(sources).tolist()}

    def by_group(self, points: Array, groups: Sequence[int]) -> dict[int, Array]:
        """The risk at each point from each group that reaches some. `groups` has an entry for each source."""
        point, source, risks = self.parts(points)
        own = np.array(groups, dtype=np.intp)[source]
        return {
            group: np.bincount(point[own == group], risks[own == group], len(points)).astype(float)
            for group in np.unique(own).tolist()
        }

    def ridges(self, sources: Indices) -> tuple[Array, Array]:
        """Of some sources, were they endless: the highest risk, and a row of the offsets of the ridge's two edges."""
        kinds, kind = np.unique(self._footprint[sources], return_inverse=True)
        ridges_m = np.array([self._footprints[number].ridge_m for number in kinds]).reshape(-1, 3)[kind]
        return self._rates[sources].max(axis=1) * ridges_m[:, 0], ridges_m[:, 1:]

    def meetings(self, balls: Balls) -> Meetings:
        """None that reaches into a ball is missed."""
        bundles, ball, gaps_m = self.pieces.meet(balls, self._reaches_m)
        offsets = np.searchsorted(self.pieces.stretches[bundles], np.arange(self._reaches_m.size + 1))
        stretches = self._stretch[self._by_footprint]
        owner, place = counted(np.diff(offsets)[stretches])
        sources, pairs = self._by_footprint[owner], offsets[stretches][owner] + place
        is_near = gaps_m[pairs] <= self.radii_m[sources]
        return Meetings(sources[is_near], bundles[pairs[is_near]], ball[pairs[is_near]])

    def _add(self, out: Array, targets: Indices, points: Array, offsets: Indices, meetings: Meetings) -> None:
        """A ball holds the points from its offset to the next, and a row adds their risks from its target on."""
        pieces, kinds = self.pieces, self._shape[meetings.sources]
        rows = np.column_stack([*meetings, targets])
        chords = pieces.frames, pieces.lengths_m, pieces.shares, pieces.offsets
        for own in runs(kinds):
            table = self._shapes[kinds[own.start]].running_integral_m
            add_sized_line_risk(out, points, offsets, rows[own], self._stretched_rates, table, self._halves_m, *chords)


def _binned(points: Array) -> tuple[Indices, Indices]:
    """An order of the points that goes cube by cube, and the offset of each cube in it."""
    cubes = (points / CUBE_M + 2**19).astype(np.int64)
    keys = (cubes[:, 0] << 40) + (cubes[:, 1] << 20) + cubes[:, 2]
    order = np.argsort(keys, kind="stable")
    return order, run_offsets(keys[order])
