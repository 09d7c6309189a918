"""Where along a stretch to compute a release, so that results in between can be interpolated."""

import math
from collections.abc import Callable

import numpy as np

from pipeqra.models.groups import run_offsets
from pipeqra.models.quantities import Array, Indices

INSET_M = 1.0
"""The first and last break lie this far inside their stretch, clear of the valve or station that bounds it."""


def break_points_m(start_m: float, end_m: float, sizes: Callable[[Array], Array], tolerance: float) -> Array:
    """Chainages between which no row of `sizes` changes by much more than `tolerance`.

    A stretch on which nothing changes gets its middle alone. Samples crowd toward the ends, where stations are.
    """
    inset_m = min(INSET_M, (end_m - start_m) / 4)
    samples_m = start_m + inset_m + (end_m - start_m - 2 * inset_m) * (1 - np.cos(np.linspace(0, np.pi, 129))) / 2
    change = np.r_[0, np.cumsum(np.abs(np.diff(sizes(samples_m), axis=1)).max(axis=0))]
    if change[-1] <= tolerance / 10:
        return np.array([(start_m + end_m) / 2])
    inner_m = np.interp(np.linspace(0, change[-1], int(np.ceil(change[-1] / tolerance)) + 1)[1:-1], change, samples_m)
    return np.unique(np.r_[samples_m[0], inner_m, samples_m[-1]])


def crowded_points_m(
    start_m: float, end_m: float, sizes: Callable[[float], tuple[Array, float]], tolerance: float, near_m: float
) -> Array:
    """The same for sizes that are dear, and change with the logarithm of the distance from an end, beyond `near_m`.

    A point has some sizes that a straight line must also follow to a tenth of the tolerance, and one that it need not.
    """
    inset_m, half_m = min(INSET_M, (end_m - start_m) / 4), (end_m - start_m) / 2
    ends = [sizes(at_m) for at_m in (start_m + inset_m, start_m + half_m, end_m - inset_m)]

    def change(a: tuple[Array, float], b: tuple[Array, float]) -> float:
        return max(float(np.abs(a[0] - b[0]).max()), abs(a[1] - b[1]))

    def between(origin_m: float, sign: int, low_m: float, high_m: float) -> list[float]:
        """Distances from one end."""
        low, high = (sizes(origin_m + sign * distance_m) for distance_m in (low_m, high_m))
        is_steep, ratio = change(low, high) > tolerance, (high_m + near_m) / (low_m + near_m)
        bend = np.abs(low[0] - high[0]).max() * min(math.log(ratio) / 8, 1.0) * math.log(ratio)
        if ratio < 1 + 4 * tolerance or not (is_steep or bend > tolerance / 10):
            return []
        middle_m = (low_m + near_m) * math.sqrt(ratio) - near_m
        straight = low[0] + (high[0] - low[0]) * (middle_m - low_m) / (high_m - low_m)
        if not is_steep and np.abs(sizes(origin_m + sign * middle_m)[0] - straight).max() <= tolerance / 10:
            return []
        return [*between(origin_m, sign, low_m, middle_m), middle_m, *between(origin_m, sign, middle_m, high_m)]

    if max(change(ends[0], ends[1]), change(ends[1], ends[2])) <= tolerance / 10:
        return np.array([start_m + half_m])
    inner_m = [
        origin_m + sign * distance_m
        for origin_m, sign in ((start_m, 1), (end_m, -1))
        for distance_m in (inset_m, *between(origin_m, sign, inset_m, half_m))
    ]
    return np.sort([*inner_m, start_m + half_m])


def own_stretches_m(points_m: Array, start_m: float, end_m: float) -> tuple[Array, Array]:
    """The stretch nearest to each point. Their lengths are the weights of the trapezoid rule."""
    edges_m = np.r_[start_m, (points_m[:-1] + points_m[1:]) / 2, end_m]
    return edges_m[:-1], edges_m[1:]


def blend(points: list[float], labels: list[str], start: float, end: float) -> list[tuple[float, float, str, int, int]]:
    """Linear interpolation between labelled points, as (from, to, label, weight at from, weight at to)."""
    knots, names = [start, *points, end], [labels[0], *labels, labels[-1]]
    spans: list[tuple[float, float, str, int, int]] = []
    for low, high, left, right in zip(knots, knots[1:], names, names[1:], strict=False):
        if left != right:
            spans += [(low, high, left, 1, 0), (low, high, right, 0, 1)]
        elif spans and spans[-1][2:] == (left, 1, 1):
            spans[-1] = (spans[-1][0], high, left, 1, 1)
        else:
            spans.append((low, high, left, 1, 1))
    return spans


def profile_points_m(start_m: float, end_m: float, step_m: float, chainage_m: Array, elevation_m: Array) -> Array:
    """Even steps from end to end of a stretch. Each valley and summit takes the place of the point nearest to it."""
    inset_m = min(INSET_M, (end_m - start_m) / 4)
    points_m = np.linspace(start_m, end_m, int(np.ceil((end_m - start_m) / step_m - 1e-9)) + 1)
    bends = np.diff(np.sign(np.diff(elevation_m)))
    # Valleys go last: where one shares a point with a summit, the larger spill is kept.
    for turns_m in (chainage_m[1:-1][bends < 0], chainage_m[1:-1][bends > 0]):
        nearest = np.rint((turns_m - start_m) / (end_m - start_m) * (points_m.size - 1)).astype(int)
        is_inner = (nearest > 0) & (nearest < points_m.size - 1)
        points_m[nearest[is_inner]] = turns_m[is_inner]
    return np.unique(points_m.clip(start_m + inset_m, end_m - inset_m))


def stretches_of_one_kind(
    points_m: Array, start_m: float, end_m: float, kinds: Indices
) -> tuple[Array, Array, Indices]:
    """Points, the edges of their stretches, and their kinds, such that a stretch ends wherever the kind changes.

    `kinds` are those of equal cells from start to end. A run of one kind that holds no point gets its middle.
    """
    firsts = run_offsets(kinds)[:-1]
    bounds_m = np.r_[start_m + (end_m - start_m) * firsts / kinds.size, end_m]
    is_empty = np.diff(np.searchsorted(points_m, bounds_m)) == 0
    points_m = np.union1d(points_m, (bounds_m[:-1] + bounds_m[1:])[is_empty] / 2)
    runs = np.searchsorted(bounds_m, points_m, side="right") - 1
    inner_m = np.where(np.diff(runs), bounds_m[runs[1:]], (points_m[:-1] + points_m[1:]) / 2)
    return points_m, np.r_[start_m, inner_m, end_m], kinds[firsts[runs]]


def ladder(value: float, ratio: float) -> list[tuple[float, float]]:
    """The two powers of a ratio that enclose a value, with the weights whose mean they have it as."""
    low = ratio ** math.floor(math.log(value, ratio))
    upper = min(max((value / low - 1) / (ratio - 1), 0.0), 1.0)
    rungs = ((low, 1 - upper), (ratio ** (math.floor(math.log(value, ratio)) + 1), upper))
    return [(rung, weight) for rung, weight in rungs if weight > 0]
