"""The point of highest risk in each of many areas.

The risk from a line is a ridge with sagging flanks, so a peak lies on an area's outline or on a ridge within it. Both
are sampled, and the search then climbs from the few best samples that lie apart.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numba import njit

from pipeqra.models.geometry.areas import AreaIndex
from pipeqra.models.geometry.outlines import Shapes
from pipeqra.models.geometry.pieces import Balls
from pipeqra.models.groups import counted
from pipeqra.models.quantities import Array, Flags, Indices
from pipeqra.models.risk.risk_field import RiskField

AREAS_AT_ONCE = 500
PROBE_M = 1e-3
"""An area with a smaller radius is a point."""
LEAST_SHARE = 0.05
"""A ridge that is lower than this share of the highest on its stretch is not sampled for its own sake."""
LEAST_STEP_M = 1.0
BORDER_STEPS = 6
"""The fewest points on an outline, for each length of its area's radius."""
CONTENDING, STARTING = 0.6, 0.8
"""Shares of an area's best sample. Above the first an outline is sampled finely; above the second, climbed from."""
STARTS, LAST_STEP_M = 3, 0.2
_AROUND = np.array([(ahead, left) for ahead in (0, -1, 1) for left in (0, -1, 1)], dtype=float)

Each = Callable[[Callable[[int], None], range], Iterable[None]]


class _Samples(NamedTuple):
    """Earth-centred points, each with its area's place in the batch and the way to the next point of its row."""

    slots: Indices
    points: Array
    strides_m: Array

    def take(self, rows: Indices) -> "_Samples":
        return _Samples(self.slots[rows], self.points.take(rows, axis=0), self.strides_m.take(rows, axis=0))


def peaks(
    index: AreaIndex, field: RiskField, is_reached: Flags, steps_per_radius: float, each: Each = map
) -> tuple[Array, Array]:
    """The earth-centred point at which the field is highest in each area, and the risk there.

    An area that is not reached has its centre and zero. `each` maps over batches of areas, and may use threads.
    """
    points, risks = index.centres.copy(), np.zeros(len(index.centres))
    is_probe = index.radii_m < PROBE_M
    risks[is_reached & is_probe] = field.at(points[is_reached & is_probe])
    wide = np.flatnonzero(is_reached & ~is_probe)

    def search(first: int) -> None:
        numbers = wide[first : first + AREAS_AT_ONCE]
        shapes, balls = index.shapes(numbers), Balls(index.centres[numbers], index.radii_m[numbers])
        starts, risk = _starts(*_contenders(shapes, balls, field, steps_per_radius))
        _climb(field, shapes, starts, risk)
        best = _highest(starts.slots, risk)
        points[numbers[starts.slots[best]]], risks[numbers[starts.slots[best]]] = starts.points[best], risk[best]

    list(each(search, range(0, wide.size, AREAS_AT_ONCE)))
    return points, risks


def _contenders(shapes: Shapes, balls: Balls, field: RiskField, steps_per_radius: float) -> tuple[_Samples, Array]:
    """The samples that come near to the best of their area, and the risk at each."""
    inner, coarse_m, fine_m = _on_ridges(balls, field, steps_per_radius)
    inner = inner.take(np.flatnonzero(shapes.holds(inner.points, inner.slots)))
    border = _Samples(*shapes.borders(coarse_m))
    best, found = np.zeros(coarse_m.size), []

    def weigh(samples: _Samples) -> Array:
        risk = field.at(samples.points)
        np.maximum.at(best, samples.slots, risk)
        rows = np.flatnonzero(risk > STARTING * best[samples.slots])
        found.append((*samples.take(rows), risk[rows]))
        return risk

    weigh(inner)
    risk = weigh(border)
    border = border.take(np.flatnonzero(risk > CONTENDING * best[border.slots]))
    # Where the outline is high, a thin ridge may cross it between two samples.
    counts = np.ceil(np.linalg.norm(border.strides_m, axis=1) / fine_m[border.slots]).astype(np.intp)
    row, place = counted(counts - 1)
    strides_m = border.strides_m[row] / counts[row, None]
    weigh(_Samples(border.slots[row], border.points[row] + (place[:, None] + 1) * strides_m, strides_m))
    slots, points, strides_m, risk = map(np.concatenate, zip(*found, strict=True))
    contends = np.flatnonzero(risk > STARTING * best[slots])
    return _Samples(slots, points, strides_m).take(contends), risk[contends]


def _on_ridges(balls: Balls, field: RiskField, steps_per_radius: float) -> tuple[_Samples, Array, Array]:
    """Samples within the balls; and for each ball, the steps that resolve its highest ridges and its thinnest."""
    meetings, pieces = field.meetings(balls), field.pieces
    heights, ridges_m = field.ridges(meetings.sources)
    # Even, so that a ridge which is alike on both sides has its crest among the samples.
    gaps = 2 * math.ceil(steps_per_radius / 10)
    across_m = np.maximum((ridges_m[:, 1] - ridges_m[:, 0]) / gaps, LEAST_STEP_M)
    _, pair = np.unique(meetings.balls * pieces.stretches.size + meetings.bundles, return_inverse=True)
    main = _highest(pair, heights)[pair]
    own = np.flatnonzero(heights > LEAST_SHARE * heights[main])
    slots, main = meetings.balls[own], main[own]
    coarse_m, fine_m = balls.radii_m / BORDER_STEPS, np.full(balls.radii_m.size, np.inf)
    np.minimum.at(coarse_m, slots, across_m[main])
    np.minimum.at(fine_m, slots, across_m[own])
    # A ridge that is thinner than a step across the highest one needs only its crest.
    columns = np.where(gaps * across_m[own] < across_m[main], 1, gaps + 1)
    along_m = np.maximum(2 * across_m[own], 6 * field.radii_m[meetings.sources[own]] / steps_per_radius)
    lattices = meetings.bundles[own], ridges_m[own], columns, along_m, balls.centres[slots], balls.radii_m[slots]
    rows, points, strides_m = _lattice(*lattices, pieces.frames, pieces.lengths_m, pieces.offsets)
    return _Samples(slots[rows], points, strides_m), coarse_m, np.minimum(fine_m, coarse_m)


def _starts(samples: _Samples, risk: Array) -> tuple[_Samples, Array]:
    """The best of each area, then the best that is not beside it, and so on."""
    rows, chosen, latest = np.arange(risk.size), [], np.zeros(samples.slots.max(initial=0) + 1, dtype=np.intp)
    beside_m2 = 2 * np.einsum("ij,ij->i", samples.strides_m, samples.strides_m)
    for _ in range(STARTS):
        chosen.append(rows[_highest(samples.slots[rows], risk[rows])])
        latest[samples.slots[chosen[-1]]] = chosen[-1]
        own = latest[samples.slots[rows]]
        away_m = samples.points.take(rows, axis=0) - samples.points.take(own, axis=0)
        rows = rows[np.einsum("ij,ij->i", away_m, away_m) > beside_m2[own]]
    return samples.take(np.concatenate(chosen)), risk[np.concatenate(chosen)]


def _climb(field: RiskField, shapes: Shapes, starts: _Samples, risk: Array) -> None:
    """Move each start to the best of its neighbours within its area, by ever shorter steps along and across its row."""
    rows = np.arange(risk.size)
    lefts_m = np.cross(starts.points / np.linalg.norm(starts.points, axis=1, keepdims=True), starts.strides_m)
    axes_m = np.stack([starts.strides_m, lefts_m], axis=1)
    while rows.size:
        around = (starts.points[rows, None] + _AROUND @ axes_m[rows]).reshape(-1, 3)
        around = shapes.nearest(around, starts.slots[rows].repeat(len(_AROUND)))
        found = field.at(around)
        best = found.reshape(rows.size, -1).argmax(axis=1) + len(_AROUND) * np.arange(rows.size)
        starts.points[rows], risk[rows], axes_m = around[best], found[best], axes_m / 2
        rows = rows[np.linalg.norm(axes_m[rows, 0], axis=1) > LAST_STEP_M]


def _highest(slots: Indices, risk: Array) -> Indices:
    """The first row of each slot that has its highest risk, in the order of the slots."""
    best = np.zeros(slots.max(initial=-1) + 1)
    np.maximum.at(best, slots, risk)
    tied = np.flatnonzero(risk == best[slots])
    return np.asarray(tied[np.unique(slots[tied], return_index=True)[1]])


@njit(cache=True, nogil=True)
def _lattice(
    bundles: Indices,
    ridges_m: Array,
    columns: Indices,
    steps_m: Array,
    centres: Array,
    radii_m: Array,
    frames: tuple[Array, Array, Array],
    lengths_m: Array,
    offsets: Indices,
) -> tuple[Indices, Array, Array]:
    """For each row, points on a ridge beside a bundle and within a ball, with the stride along it.

    Every piece starts with a rank of them, as peaks lie at bends.
    """
    origins, alongs, lefts = frames
    rows, points, strides_m, point = np.empty(0, dtype=np.intp), np.empty((0, 3)), np.empty((0, 3)), np.empty(3)
    for is_counted in (False, True):
        count = 0
        for row in range(bundles.size):
            middle_m = (ridges_m[row, 0] + ridges_m[row, 1]) / 2
            gap_m = (ridges_m[row, 1] - ridges_m[row, 0]) / max(columns[row] - 1, 1)
            for piece in range(offsets[bundles[row]], offsets[bundles[row] + 1]):
                ranks = math.ceil(lengths_m[piece] / steps_m[row])
                for place in range(ranks * columns[row]):
                    along_m = lengths_m[piece] * (place // columns[row]) / ranks
                    left_m, away_m2 = middle_m + gap_m * (place % columns[row] - columns[row] // 2), 0.0
                    for k in range(3):
                        point[k] = origins[piece, k] + along_m * alongs[piece, k] + left_m * lefts[piece, k]
                        away_m2 += (point[k] - centres[row, k]) ** 2
                    if away_m2 <= radii_m[row] ** 2:
                        for k in range(3 if is_counted else 0):
                            rows[count], points[count, k] = row, point[k]
                            strides_m[count, k] = steps_m[row] * alongs[piece, k]
                        count += 1
        if not is_counted:
            rows, points, strides_m = np.empty(count, dtype=np.intp), np.empty((count, 3)), np.empty((count, 3))
    return rows, points, strides_m
