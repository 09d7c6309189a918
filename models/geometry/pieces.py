"""Stretches of route cut into straight pieces, in flat arrays, so that a continent takes few more calls than a line."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from pipeqra.models.geometry.geodesy import Route, pipe_frames
from pipeqra.models.groups import counted
from pipeqra.models.quantities import Array, Indices

LONGEST_PIECE_M = 1000.0
PIECES_PER_RAMP = 8
"""Where a rate changes along a stretch it is constant on each of at least this many pieces."""


class Stretch(NamedTuple):
    route: Route
    start_m: float
    end_m: float
    is_ramp: bool


class Balls(NamedTuple):
    """Earth-centred middles, and radii."""

    centres: Array
    radii_m: Array


def balls_around(points: Array, offsets: Indices) -> Balls:
    """One for each run of points, from its offset to the next. No run is empty."""
    firsts = offsets[:-1]
    centres = (np.minimum.reduceat(points, firsts) + np.maximum.reduceat(points, firsts)) / 2
    away = points - centres.repeat(np.diff(offsets), axis=0)
    return Balls(centres, np.sqrt(np.maximum.reduceat(np.einsum("ij,ij->i", away, away), firsts)))


class Pieces:
    """Chords of some stretches, in bundles that each belong to one stretch and lie in one cube of a kilometre.

    Bundle i has the pieces from `offsets[i]` to `offsets[i + 1]`, and lies on stretch `stretches[i]`; those rise.
    `shares` says how far along its stretch the middle of each piece lies.
    """

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        by_route: dict[Route, list[int]] = {}
        for number, stretch in enumerate(stretches):
            by_route.setdefault(stretch.route, []).append(number)
        ends = np.array([stretch[1:] for stretch in stretches], dtype=float).reshape(-1, 3)
        parts = [_chords(route, np.array(numbers), *ends[numbers].T) for route, numbers in by_route.items()]
        nothing = np.empty(0, dtype=np.intp), np.empty(0), np.empty(0), np.empty((0, 3)), np.empty((0, 3))
        columns = [np.concatenate(column) for column in zip(nothing, *parts, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        owners, self.shares, self.lengths_m, origins, aheads = (column[order] for column in columns)
        alongs, lefts = pipe_frames(origins, aheads)
        self.frames: tuple[Array, Array, Array] = origins, alongs, lefts
        tips = np.stack([origins, origins + alongs * self.lengths_m[:, None]], axis=1)
        cubes = np.column_stack([owners, np.floor(tips.mean(axis=1) / LONGEST_PIECE_M)])
        firsts = np.flatnonzero(np.diff(cubes, axis=0, prepend=-1).any(axis=1))
        self.offsets: Indices = np.r_[firsts, owners.size]
        self.stretches: Indices = owners[firsts]
        self._balls = balls_around(tips.reshape(-1, 3), 2 * self.offsets)
        self._tree = _tree(self._balls.centres)

    def meet(self, balls: Balls, reaches_m: Array) -> tuple[Indices, Indices, Array]:
        """Each bundle and ball that may be within the reach of the bundle's stretch, and the least gap between them.

        They come in the order of the bundles, and then of the balls.
        """
        own_m = self._balls.radii_m + reaches_m[self.stretches]
        found = [(np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp), np.empty(0))]
        # Balls are taken by size, so that one large one does not widen the search around all.
        sizes = np.ceil(np.log2(np.maximum(balls.radii_m / LONGEST_PIECE_M, 1)))
        for size in np.unique(sizes) if own_m.size else ():
            numbers = np.flatnonzero(sizes == size)
            furthest_m = own_m.max() + balls.radii_m[numbers].max()
            pairs = self._tree.sparse_distance_matrix(_tree(balls.centres[numbers]), furthest_m, output_type="ndarray")
            bundle, ball = pairs["i"], numbers[pairs["j"]]
            gap_m = pairs["v"] - balls.radii_m[ball] - self._balls.radii_m[bundle]
            is_near = gap_m <= reaches_m[self.stretches[bundle]]
            found.append((bundle[is_near], ball[is_near], gap_m[is_near]))
        bundle, ball, gap_m = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(bundle * len(balls.radii_m) + ball)
        return bundle[order], ball[order], gap_m[order]


def _tree(points: Array) -> Any:
    return KDTree(points, leafsize=4, balanced_tree=False)


def _chords(
    route: Route, numbers: Indices, starts_m: Array, ends_m: Array, is_ramp: Array
) -> tuple[Indices, Array, Array, Array, Array]:
    """Of some stretches of one route, cut at even steps and at its vertices."""
    spans_m = ends_m - starts_m
    counts = np.maximum(np.ceil(spans_m / LONGEST_PIECE_M), np.where(is_ramp, PIECES_PER_RAMP, 1)).astype(np.intp)
    even, step = counted(counts + 1)
    even_m = np.where(step == counts[even], ends_m[even], starts_m[even] + step * (spans_m / counts)[even])
    firsts, lasts = np.searchsorted(route.chainage_m, [starts_m, ends_m])
    bent, vertex = counted(lasts - firsts)
    owners, cuts_m = np.r_[even, bent], np.r_[even_m, route.chainage_m[firsts[bent] + vertex]]
    order = np.lexsort((cuts_m, owners))
    owners, cuts_m = owners[order], cuts_m[order]
    is_piece = (np.diff(owners) == 0) & (np.diff(cuts_m) > 0)
    owners, low_m, high_m = owners[1:][is_piece], cuts_m[:-1][is_piece], cuts_m[1:][is_piece]
    middles_m = (low_m + high_m) / 2
    # A sliver takes its direction from a metre of its edge, as its own ends differ by rounding alone.
    origins, aheads = np.split(route.points_m(np.r_[low_m, np.maximum(high_m, low_m + 1)], np.tile(middles_m, 2)), 2)
    return numbers[owners], (middles_m - starts_m[owners]) / spans_m[owners], high_m - low_m, origins, aheads
