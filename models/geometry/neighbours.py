"""Which areas touch or overlap each other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pipeqra.models.geometry.geodesy import GEOD
from pipeqra.models.quantities import Array, Indices


def near_pairs(
    geometries: Sequence[shapely.Geometry], disc_radii_m: Array, within_m: float
) -> tuple[Indices, Any, Any]:
    """Rows of two areas that lie within a distance of each other, and the shapes of the first and the second.

    The shapes are on Mercator's map, which near a pair keeps angles and the shares of areas.
    """
    shapes = np.array(geometries, dtype=object)
    scales = 1 / np.cos(np.radians(shapely.bounds(shapes)[:, 1]))
    shapes = shapely.transform(shapes, _mercator_m)
    if (discs := np.flatnonzero(disc_radii_m)).size:
        angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
        rings = (disc_radii_m * scales)[discs, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        shapes[discs] = shapely.polygons(shapely.get_coordinates(shapes[discs])[:, None] + rings)
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", within_m * scales).T.reshape(-1, 2)
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    return pairs, shapes[pairs[:, 0]], shapes[pairs[:, 1]]


def _mercator_m(degrees: Array) -> Array:
    longitude, latitude = np.radians(degrees).T
    return np.asarray(GEOD.a * np.column_stack([longitude, np.arcsinh(np.tan(latitude))]))


def linked(pairs: Indices, count: int) -> Indices:
    """For each of some items, the number of the group into which pairs link it."""
    links = coo_array((np.ones(len(pairs), dtype=bool), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.intp)
