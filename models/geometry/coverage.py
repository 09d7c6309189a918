"""The stretches of a route whose accidents reach beyond some ground."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from pipeqra.models.geometry.geodesy import GEOD, Route, TangentPlane
from pipeqra.models.quantities import Array

STEP_M, PIECE_M = 10.0, 30_000.0
SEAM_M = 1.0
"""A gap of less than this between two polygons is no gap."""
EDGE_DEGREES = 0.005


def uncovered(route: Route, ends_m: Array, reaches_m: Array, covered: Any) -> list[tuple[float, float, float]]:
    """(start, end, furthest reach) of each. Reach i holds up to `ends_m[i]`; the ground is in degrees."""
    length_m, found = route.chainage_m[-1], list[tuple[float, float, float]]()
    for start_m, end_m in pairwise(np.linspace(0, length_m, int(length_m / PIECE_M) + 2)):
        for own in _of_piece(route, start_m, end_m, ends_m, reaches_m, covered):
            if found and own[0] <= found[-1][1]:
                found[-1] = found[-1][0], own[1], max(found[-1][2], own[2])
            else:
                found.append(own)
    return found


def _of_piece(
    route: Route, start_m: float, end_m: float, ends_m: Array, reaches_m: Array, covered: Any
) -> Iterator[tuple[float, float, float]]:
    plane, most_m = TangentPlane(route.points_m(np.array([(start_m + end_m) / 2]))[0]), float(reaches_m.max())
    parts = route.parts(1000.0, start_m, end_m)
    outside = shapely.transform(_outside(np.concatenate(parts), 2 * most_m + 100, covered), plane.from_degrees)
    outside = shapely.buffer(outside, -SEAM_M / 2)
    shapely.prepare(outside)
    if not shapely.dwithin(outside, [shapely.LineString(plane.from_degrees(part)) for part in parts], most_m).any():
        return
    cuts_m = np.linspace(start_m, end_m, int((end_m - start_m) / STEP_M) + 2)
    middles_m = (cuts_m[:-1] + cuts_m[1:]) / 2
    own_m = reaches_m[np.searchsorted(ends_m, middles_m).clip(max=ends_m.size - 1)]
    is_beyond = shapely.dwithin(outside, shapely.points(plane.from_degrees(route.degrees_at(middles_m))), own_m)
    for first, end in np.flatnonzero(np.diff(is_beyond, prepend=False, append=False)).reshape(-1, 2):
        yield float(cuts_m[first]), float(cuts_m[end]), float(own_m[first:end].max())


def _outside(degrees: Array, margin_m: float, covered: Any) -> Any:
    """What is not covered of a box around some points."""
    degrees = np.column_stack([np.unwrap(degrees[:, 0], period=360), degrees[:, 1]])
    margin = np.degrees(margin_m / GEOD.a) / np.array([np.cos(np.radians(np.abs(degrees[:, 1]).max())), 1])
    (west, south), (east, north) = degrees.min(axis=0) - margin, degrees.max(axis=0) + margin
    outside = shapely.box(west, south, east, north)
    for turn in (0, *[-360] * bool(east > 180), *[360] * bool(west < -180)):
        near = shapely.clip_by_rect(covered, west + turn - 1e-3, south - 1e-3, east + turn + 1e-3, north + 1e-3)
        outside = outside.difference(translate(shapely.make_valid(near), -turn))
    return shapely.segmentize(outside, EDGE_DEGREES)
