"""A place set further from a line, or nearer to it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from pipeqra.models.geometry.areas import Area
from pipeqra.models.geometry.geodesy import Route, TangentPlane, to_degrees
from pipeqra.models.quantities import Array

ON_LINE_M = 1.0


class Departure(NamedTuple):
    """The degrees of one metre away from a line, and the distance from it: negative for a place that lies across it."""

    degrees_per_m: Array
    clearance_m: float


def departure(route: Route, chainage_m: float, areas: Sequence[Area]) -> Departure:
    """Of some areas together, from the point of a route that is nearest to them."""
    at_m = np.array([np.clip(chainage_m, 0, route.chainage_m[-1] - 1e-6)])
    [origin], _, [left] = route.frames(at_m)
    plane = TangentPlane(origin)
    shape = shapely.GeometryCollection([area.shape_in(plane) for area in areas])
    nearest = shapely.get_coordinates(shapely.shortest_line(shape, shapely.Point(0, 0)))[0]
    if (clearance_m := float(np.hypot(*nearest))) > ON_LINE_M:
        away = nearest / clearance_m
    else:
        away = plane.from_earth_centred(origin + left)
        offsets_m = shapely.get_coordinates(shape) @ away
        away, clearance_m = (
            (away, offsets_m.min()) if offsets_m.max() >= -offsets_m.min() else (-away, -offsets_m.max())
        )
    here, there = to_degrees(plane.to_earth_centred(np.array([[0, 0], away])))
    return Departure((there - here + 180) % 360 - 180, float(clearance_m))


def moved(geometries: Any, degrees: Array) -> Any:
    """Each geometry by its own row of degrees."""
    corners, owners = shapely.get_coordinates(geometries, return_index=True)
    return shapely.set_coordinates(np.array(geometries, dtype=object), corners + degrees[owners])
