"""The ground that a place covers: its shape in metres, and an index of many."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from pipeqra.models.geometry.geodesy import LocalPlane, TangentPlane, earth_centred_m, to_degrees
from pipeqra.models.geometry.outlines import Shapes, disc_polygon
from pipeqra.models.groups import run_offsets
from pipeqra.models.quantities import Array, Indices

MOST_SAMPLES = 1000


def _balls(geometries: Sequence[shapely.Geometry]) -> tuple[Array, Array]:
    """The earth-centred middle and the radius of a ball around each geometry."""
    degrees, owners = shapely.get_coordinates(geometries, return_index=True)
    corners, firsts = earth_centred_m(*degrees.T), run_offsets(owners)[:-1]
    middles = (np.minimum.reduceat(corners, firsts) + np.maximum.reduceat(corners, firsts)) / 2
    centres = earth_centred_m(*to_degrees(middles).T)
    return centres, np.maximum.reduceat(np.linalg.norm(corners - centres[owners], axis=1), firsts)


@dataclass(frozen=True, eq=False)
class Area:
    """A geometry in degrees. A point with a radius is a disc; a point without one is a probe."""

    geometry: shapely.Geometry
    disc_radius_m: float = 0.0

    @cached_property
    def _bounds(self) -> tuple[Array, float]:
        [centre], [radius_m] = _balls([self.geometry])
        return centre, float(radius_m) + self.disc_radius_m

    @property
    def centre(self) -> Array:
        """The earth-centred middle of a ball of `radius_m` that holds the area."""
        return self._bounds[0]

    @property
    def radius_m(self) -> float:
        return self._bounds[1]

    @cached_property
    def plane(self) -> TangentPlane:
        return TangentPlane(self.centre)

    @cached_property
    def shape(self) -> shapely.Geometry:
        """The area in its own `plane`."""
        shape = self.shape_in(self.plane)
        shapely.prepare(shape)
        return shape

    def shape_in(self, plane: LocalPlane | TangentPlane) -> shapely.Geometry:
        shape: shapely.Geometry = shapely.transform(self.geometry, plane.from_degrees)
        if not self.disc_radius_m:
            return shape if shapely.is_valid(shape) else shapely.make_valid(shape, method="structure")
        [sides], [equal_area_m] = disc_polygon(np.array([self.disc_radius_m]))
        angles = 2 * np.pi / sides * np.arange(sides)
        return shapely.Polygon(shapely.get_coordinates(shape) + equal_area_m * np.c_[np.cos(angles), np.sin(angles)])

    def distances_m(self, points: Array) -> Array:
        """From each earth-centred point to the nearest point of the area; zero inside it."""
        if isinstance(self.geometry, shapely.Point):
            return np.asarray(np.maximum(np.linalg.norm(points - self.centre, axis=1) - self.disc_radius_m, 0))
        return np.asarray(shapely.distance(self.shape, shapely.points(self.plane.from_earth_centred(points))))

    def samples(self, step_m: float, inside: Array) -> Array:
        """Earth-centred points along the outline, followed by some that the caller knows to lie inside."""
        step_m = max(step_m, shapely.length(self.shape) / MOST_SAMPLES)
        return np.concatenate(
            [self.plane.to_earth_centred(shapely.get_coordinates(shapely.segmentize(self.shape, step_m))), inside]
        )


class AreaIndex:
    """Areas, given as for `Area`, each within a ball. Finds those that may lie within reach of a stretch of route."""

    def __init__(self, geometries: Sequence[shapely.Geometry], disc_radii_m: Sequence[float] | Array) -> None:
        self._geometries, self._disc_radii_m = np.array(geometries, dtype=object), np.array(disc_radii_m, dtype=float)
        self.centres, radii_m = _balls(geometries) if len(geometries) else (np.empty((0, 3)), np.empty(0))
        self.radii_m: Array = radii_m + self._disc_radii_m
        self._lows, self._highs = (np.ascontiguousarray(self.centres.T + side * self.radii_m) for side in (-1, 1))

    def area(self, number: int) -> Area:
        return Area(self._geometries[number], self._disc_radii_m[number])

    def shapes(self, numbers: Indices) -> Shapes:
        """Of the areas with some rising numbers."""
        return Shapes(numbers, self._geometries[numbers], self._disc_radii_m[numbers], self.centres[numbers])

    def near(self, points: Array, reach_m: float) -> list[tuple[int, list[int]]]:
        """Each area whose ball comes within reach of some of the points: its number, and theirs."""
        low, high = points.min(axis=0)[:, None] - reach_m, points.max(axis=0)[:, None] + reach_m
        numbers = np.flatnonzero(((self._highs >= low) & (self._lows <= high)).all(axis=0))
        if not numbers.size:
            return []
        margins_m = self.radii_m[numbers] + reach_m
        found = KDTree(points).query_ball_point(self.centres[numbers], margins_m, return_sorted=True)
        return [(int(number), near) for number, near in zip(numbers, found, strict=True) if near]
