"""Which areas touch or overlap each other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from pipeqra.models.geodesy import GEOD
from pipeqra.models.quantities import Array, Indices

_METRES_PER_DEGREE = GEOD.a * np.pi / 180


def near_pairs(
    geometries: Sequence[shapely.Geometry], disc_radii_m: Array, within_m: float
) -> tuple[Indices, Any, Any]:
    """Rows of two areas that lie within about a distance of each other, and the shapes of the first and the second.

    The shapes are in degrees: an affine map of the ground near a pair, which keeps the shares of their areas.
    """
    shapes = np.array(geometries, dtype=object)
    shrinking = np.cos(np.radians(shapely.bounds(shapes)[:, 1]))
    discs = np.flatnonzero(disc_radii_m)
    if discs.size:
        angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
        radii = disc_radii_m[discs, None] / _METRES_PER_DEGREE
        rings = np.stack([radii * np.cos(angles) / shrinking[discs, None], radii * np.sin(angles)], axis=-1)
        shapes[discs] = shapely.polygons(shapely.get_coordinates(shapes[discs])[:, None] + rings)
    tree = shapely.STRtree(shapes)
    pairs = tree.query(shapes, "dwithin", within_m / _METRES_PER_DEGREE / shrinking).T.reshape(-1, 2)
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    return pairs, shapes[pairs[:, 0]], shapes[pairs[:, 1]]


def clusters(pairs: Indices) -> list[list[int]]:
    """The groups that some pairs link, each in rising order."""
    groups = DisjointSet(np.unique(pairs).tolist())
    for one, other in pairs.tolist():
        groups.merge(one, other)
    return [sorted(group) for group in groups.subsets()]
