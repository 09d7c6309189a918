"""The parts of one line that repeat each other, run side by side, or nearly meet."""

import numpy as np
import shapely

from pipeqra.models.geometry.geodesy import LocalPlane, edge_lengths_m
from pipeqra.models.quantities import Array

ON_M = 1.0
"""A part that keeps this close to another is a copy of it."""
BESIDE_M, BESIDE_SHARE, SHORTEST_STRING_M = 200.0, 0.1, 100.0
"""A string keeps within this distance of another, and within this share of its own length."""
MEND_M = 50.5
"""The widest gap or overlap that is mended, as between rows."""
TURNING_BACK = -0.5
"""Parts whose headings have a lesser cosine are two strings, not a bend."""


def without_copies(parts: list[Array]) -> tuple[list[Array], list[tuple[int, int]]]:
    """The parts less those that lie on another, and the pairs that run side by side, numbered from 1 as given."""
    if len(parts) < 2:
        return parts, []
    plane = LocalPlane(*parts[0][0, :2])
    lines = np.array([shapely.LineString(plane.from_degrees(part[:, :2])) for part in parts], dtype=object)
    copies, strings = set[int](), []
    for i, j in shapely.STRtree(lines).query(lines, "dwithin", BESIDE_M).T.tolist():
        length_m = lines[i].length
        if (round(length_m, 3), -i) >= (round(lines[j].length, 3), -j) or length_m < 5 * ON_M:
            continue
        samples = shapely.line_interpolate_point(lines[i], np.linspace(0, 1, 21), normalized=True)
        off_m = shapely.distance(samples, lines[j])
        if off_m.max() <= ON_M and shapely.dwithin(shapely.points(lines[i].coords), lines[j], ON_M).all():
            copies.add(i)
        elif length_m > SHORTEST_STRING_M and np.median(off_m) < min(BESIDE_M, BESIDE_SHARE * length_m):
            strings.append((min(i, j), max(i, j)))
    kept = [part for i, part in enumerate(parts) if i not in copies]
    return kept, [(i + 1, j + 1) for i, j in strings if not copies & {i, j}]


def continuation(before: Array, after: Array) -> Array | None:
    """What is left of a part that starts near the end of another, with any overlap cut off; None if it turns back."""
    plane = LocalPlane(*before[-1, :2])
    behind, ahead = (shapely.LineString(plane.from_degrees(own[:, :2])) for own in (before[::-1], after))
    back, on = (shapely.get_coordinates(own.interpolate(20.0))[0] - own.coords[0] for own in (behind, ahead))
    if -back @ on < TURNING_BACK * np.linalg.norm(back) * np.linalg.norm(on):
        return None
    cut_m = ahead.project(shapely.Point(0, 0))
    along_m = np.r_[0, np.cumsum(edge_lengths_m(after[:, :2]))]
    if not 0 < cut_m <= min(MEND_M, along_m[-1]):
        return after
    start = [
        *plane.to_degrees(shapely.get_coordinates(ahead.interpolate(cut_m)))[0],
        np.interp(cut_m, along_m, after[:, 2]),
    ]
    return np.vstack([start, after[along_m > cut_m]])
