"""Numba kernels that read footprint tables. They call each other, so they share one file and one cache.

`origins`, `alongs` and `lefts` hold a row for each source: its earth-centred position and its unit vectors.
"""

import math

import numpy as np
from numba import njit

from pipeqra.models.footprints.footprint import Table
from pipeqra.models.quantities import Array, Indices


@njit(cache=True, nogil=True, inline="always")
def _in_cell(table: Table, i: int, j: int, a: float, b: float) -> float:
    # Unsigned indices spare Numba the check for negative ones.
    i0, i1, j0, j1 = np.uint64(i), np.uint64(i + 1), np.uint64(j), np.uint64(j + 1)
    return float(
        (1 - a) * ((1 - b) * table[i0, j0] + b * table[i0, j1]) + a * ((1 - b) * table[i1, j0] + b * table[i1, j1])
    )


@njit(cache=True, nogil=True, inline="always")
def _bilinear(table: Table, row: float, column: float) -> float:
    i, j = min(int(row), table.shape[0] - 2), min(int(column), table.shape[1] - 2)
    return _in_cell(table, i, j, row - i, column - j)


@njit(cache=True, nogil=True)
def _swept(row: Table) -> Array:
    """The integral of a row from its first node to each."""
    out = np.zeros(row.size)
    for j in range(1, row.size):
        out[j] = out[j - 1] + (np.float64(row[j - 1]) + row[j]) / 2
    return out


@njit(cache=True, nogil=True, inline="always")
def _up_to(row: Table, swept: Array, column: float) -> float:
    j = min(int(column), row.size - 2)
    b = column - j
    return float(swept[j] + b * ((1 - b / 2) * row[j] + b / 2 * row[j + 1]))


@njit(cache=True, nogil=True, inline="always")
def _in_frame(point: Array, origin: Array, along: Array, left: Array) -> tuple[float, float]:
    x, y, z = point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]
    return x * along[0] + y * along[1] + z * along[2], x * left[0] + y * left[1] + z * left[2]


def add_line_risk(
    out: Array,
    points: Array,
    point_offsets: Indices,
    rows: Indices,
    rates: Array,
    running_integral: Table,
    half_m: tuple[float, float],
    frames: tuple[Array, Array, Array],
    lengths_m: Array,
    shares: Array,
    piece_offsets: Indices,
) -> None:
    """`add_sized_line_risk` for sources whose footprints all have one size."""
    halves_m, chords = np.tile(half_m, (len(rates), 1)), (frames, lengths_m, shares, piece_offsets)
    add_sized_line_risk(out, points, point_offsets, rows, rates, running_integral, halves_m, *chords)


@njit(cache=True, nogil=True)
def add_sized_line_risk(
    out: Array,
    points: Array,
    point_offsets: Indices,
    rows: Indices,
    rates: Array,
    running_integral: Table,
    halves_m: Array,
    frames: tuple[Array, Array, Array],
    lengths_m: Array,
    shares: Array,
    piece_offsets: Indices,
) -> None:
    """Add rate × (C(s, d) − C(s − L, d)) of straight pieces to points.

    A row numbers a source, a run of pieces, a run of points, and the place in `out` of that run's first point.
    Each source has its row of `rates` and of `halves_m`, the half sizes to which it draws the table.
    """
    origins, alongs, lefts = frames
    last = running_integral.shape[0] - 1.0
    for row in range(len(rows)):
        source, bundle, ball, target = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3]
        half_m = halves_m[source, 0], halves_m[source, 1]
        per_row, per_column = last / (2 * half_m[0]), (running_integral.shape[1] - 1) / (2 * half_m[1])
        for k in range(piece_offsets[bundle], piece_offsets[bundle + 1]):
            ox, oy, oz = origins[k, 0], origins[k, 1], origins[k, 2]
            ax, ay, az, lx, ly, lz = alongs[k, 0], alongs[k, 1], alongs[k, 2], lefts[k, 0], lefts[k, 1], lefts[k, 2]
            rate, length_m = rates[source, 0] + shares[k] * (rates[source, 1] - rates[source, 0]), lengths_m[k]
            for i in range(point_offsets[ball], point_offsets[ball + 1]):
                x, y, z = points[i, 0] - ox, points[i, 1] - oy, points[i, 2] - oz
                s, d = x * ax + y * ay + z * az, x * lx + y * ly + z * lz
                if abs(d) < half_m[1] and -half_m[0] < s < half_m[0] + length_m:
                    column = (d + half_m[1]) * per_column
                    head = _bilinear(running_integral, min((s + half_m[0]) * per_row, last), column)
                    tail = _bilinear(running_integral, max((s - length_m + half_m[0]) * per_row, 0.0), column)
                    out[target + i - point_offsets[ball]] += rate * max(head - tail, 0.0)


@njit(cache=True, nogil=True)
def integrate_over_area(
    edges: Array,
    starts: Indices,
    ends: Indices,
    first: Table,
    second: Table,
    half_m: tuple[float, float],
    frames: tuple[Array, Array, Array],
) -> Array:
    """For each break, the integrals of two footprints over its own polygon, from their running integrals.

    By Green's theorem ∬ P ds dd = ∮ C dd, so only the outline is visited, and the thinnest ribbon of houses is
    exact. `edges` holds the two earth-centred ends of each edge, with the polygon on its left. A break's polygon
    has those from its start to its end.
    """
    origins, alongs, lefts = frames
    last_row, last_column = first.shape[0] - 1.0, first.shape[1] - 1.0
    per_row, per_column = last_row / (2 * half_m[0]), last_column / (2 * half_m[1])
    out = np.zeros((2, len(origins)))
    first_end, second_end = first[-1], second[-1]
    first_swept, second_swept = _swept(first_end), _swept(second_end)
    for k in range(len(origins)):
        # Plain numbers: a view of a row for each edge would cost more than the sums.
        (ox, oy, oz), (ax, ay, az), (lx, ly, lz) = origins[k], alongs[k], lefts[k]
        one = two = scale = 0.0
        for e in range(starts[k], ends[k]):
            x, y, z = edges[e, 0, 0] - ox, edges[e, 0, 1] - oy, edges[e, 0, 2] - oz
            s0, d0 = x * ax + y * ay + z * az, x * lx + y * ly + z * lz
            x, y, z = edges[e, 1, 0] - ox, edges[e, 1, 1] - oy, edges[e, 1, 2] - oz
            s1, d1 = x * ax + y * ay + z * az, x * lx + y * ly + z * lz
            column0, column1 = (d0 + half_m[1]) * per_column, (d1 + half_m[1]) * per_column
            low, top = max(min(column0, column1), 0.0), min(max(column0, column1), last_column)
            if low >= top or max(s0, s1) <= -half_m[0]:
                continue
            sign = math.copysign(1.0, column1 - column0)
            if min(s0, s1) >= half_m[0]:
                # Past the table the running integrals no longer change along the line.
                term = _up_to(first_end, first_swept, top) - _up_to(first_end, first_swept, low)
                one, scale = one + sign * term, scale + first_swept[-1]
                two += sign * (_up_to(second_end, second_swept, top) - _up_to(second_end, second_swept, low))
                continue
            row0, slope = (s0 + half_m[0]) * per_row, (s1 - s0) * per_row / (column1 - column0)
            # An edge is cut at every column, so that what opposite edges share cancels exactly.
            while low < top:
                j = int(low)
                high = min(j + 1.0, top)
                steps = int(abs(slope) * (high - low)) + 1
                width = (high - low) / steps
                for step in range(steps):
                    column = low + width * (step + 0.5)
                    row = min(row0 + slope * (column - column0), last_row)
                    if row > 0:
                        i = min(int(row), first.shape[0] - 2)
                        term = width * _in_cell(first, i, j, row - i, column - j)
                        one, scale = one + sign * term, scale + term
                        two += sign * width * _in_cell(second, i, j, row - i, column - j)
                low = high
        if one > 1e-11 * scale:
            out[0, k], out[1, k] = one / per_column, (two / per_column if two > 1e-9 * scale else 0.0)
    return out


@njit(cache=True, nogil=True)
def deviates_at(
    points: Array,
    point: Indices,
    source: Indices,
    table: Table,
    half_m: tuple[float, float],
    frames: tuple[Array, Array, Array],
) -> Array:
    """A table's value for each pair of a point and a break; minus infinity beyond the table."""
    origins, alongs, lefts = frames
    per_row, per_column = (table.shape[0] - 1) / (2 * half_m[0]), (table.shape[1] - 1) / (2 * half_m[1])
    out = np.full(point.size, -np.inf)
    for k in range(point.size):
        s, d = _in_frame(points[point[k]], origins[source[k]], alongs[source[k]], lefts[source[k]])
        if abs(s) < half_m[0] and abs(d) < half_m[1]:
            out[k] = _bilinear(table, (s + half_m[0]) * per_row, (d + half_m[1]) * per_column)
    return out
