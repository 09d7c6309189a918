"""Routes and places on the WGS 84 ellipsoid.

Distances are taken between earth-centred points, which lie too close together for the earth's curve to matter
(a 1 km chord is a micrometre shorter than its arc). So no map projection enters a result.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from pyproj import Geod

from pipeqra.models.quantities import Array

GEOD = Geod(ellps="WGS84")
_POLAR_STRETCH = np.array([1, 1, 1 / (1 - GEOD.es)])


def earth_centred_m(longitude: Array, latitude: Array) -> Array:
    """Points of the ellipsoid as rows (x, y, z), from degrees."""
    lon, lat = np.radians(longitude), np.radians(latitude)
    normal_m = GEOD.a / np.sqrt(1 - GEOD.es * np.sin(lat) ** 2)
    across_m = normal_m * np.cos(lat)
    return np.stack([across_m * np.cos(lon), across_m * np.sin(lon), normal_m * (1 - GEOD.es) * np.sin(lat)], axis=-1)


def pipe_frames(start_m: Array, end_m: Array) -> tuple[Array, Array]:
    """Unit vectors along short chords, and level with the ground to their left."""
    along = end_m - start_m
    left = np.cross((start_m + end_m) * _POLAR_STRETCH, along)
    return along / np.linalg.norm(along, axis=-1, keepdims=True), left / np.linalg.norm(left, axis=-1, keepdims=True)


@dataclass(frozen=True)
class LocalPlane:
    """Metres east and north of a centre: the azimuthal equidistant projection. Scale is true to 1e-5 out to 50 km."""

    longitude: float
    latitude: float

    def from_degrees(self, degrees: Array) -> Array:
        """Rows (east, north) from rows (longitude, latitude)."""
        azimuth, _, distance_m = GEOD.inv(*self._centres(len(degrees)), degrees[:, 0], degrees[:, 1])
        azimuth = np.radians(azimuth)
        return np.column_stack([distance_m * np.sin(azimuth), distance_m * np.cos(azimuth)])

    def to_degrees(self, plane_m: Array) -> Array:
        azimuth = np.degrees(np.arctan2(plane_m[:, 0], plane_m[:, 1]))
        longitude, latitude, _ = GEOD.fwd(*self._centres(len(plane_m)), azimuth, np.hypot(*plane_m.T))
        return np.column_stack([longitude, latitude])

    def to_earth_centred(self, plane_m: Array) -> Array:
        return earth_centred_m(*self.to_degrees(plane_m).T)

    def from_earth_centred(self, points_m: Array) -> Array:
        return self.from_degrees(to_degrees(points_m))

    def _centres(self, count: int) -> tuple[Array, Array]:
        return np.full(count, self.longitude), np.full(count, self.latitude)


class TangentPlane:
    """Metres east and north in the plane that touches the earth at a point. Scale is true to 3e-5 out to 50 km.

    It takes a tenth of the time of a `LocalPlane`, which a map needs.
    """

    def __init__(self, centre_m: Array) -> None:
        self._centre_m, [self._axes] = centre_m, level_axes(centre_m[None])
        up = centre_m * _POLAR_STRETCH
        self._up = up / np.linalg.norm(up)

    def from_earth_centred(self, points_m: Array) -> Array:
        return np.asarray((points_m - self._centre_m) @ self._axes.T)

    def from_degrees(self, degrees: Array) -> Array:
        return self.from_earth_centred(earth_centred_m(*degrees.T))

    def to_earth_centred(self, plane_m: Array) -> Array:
        drop_m = (plane_m**2).sum(axis=1) / (2 * GEOD.a)
        return np.asarray(self._centre_m + plane_m @ self._axes - drop_m[:, None] * self._up)


def level_axes(points_m: Array) -> Array:
    """For each earth-centred point, the unit vectors east and north."""
    lon, lat = np.radians(to_degrees(points_m)).T
    east = [-np.sin(lon), np.cos(lon), 0 * lon]
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    return np.ascontiguousarray(np.array([east, north]).transpose(2, 0, 1))


def to_degrees(points_m: Array) -> Array:
    """Rows (longitude, latitude) of earth-centred points that lie on the ellipsoid."""
    x, y, z = (points_m * _POLAR_STRETCH).T
    return np.column_stack([np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))])


def on_ground(points_m: Array, ups: Array | None = None) -> Array:
    """Earth-centred points, brought on to the ellipsoid along its normal, or along the normals of their own planes."""
    ups = points_m * _POLAR_STRETCH if ups is None else ups
    square, cross = (np.einsum("ij,ij->i", ups * _POLAR_STRETCH, other) for other in (ups, points_m))
    excess_m2 = np.einsum("ij,ij->i", points_m * _POLAR_STRETCH, points_m) - GEOD.a**2
    drops_m = excess_m2 / (cross + np.sqrt(np.maximum(cross**2 - square * excess_m2, 0)))
    return np.asarray(points_m - ups * drops_m[:, None])


def edge_lengths_m(degrees: Array) -> Array:
    return np.asarray(GEOD.inv(*degrees[:-1].T, *degrees[1:].T)[2])


@dataclass(frozen=True, eq=False)
class Route:
    """Geodesics between vertices. Chainage repeats where the route jumps a gap between two of its parts."""

    chainage_m: Array
    degrees: Array

    @cached_property
    def _azimuths(self) -> Array:
        return np.asarray(GEOD.inv(*self.degrees[:-1].T, *self.degrees[1:].T)[0])

    def degrees_at(self, chainage_m: Array, anchor_m: Array | None = None) -> Array:
        """Rows (longitude, latitude), each on the edge that holds its anchor: by default, itself."""
        edge = np.searchsorted(self.chainage_m, chainage_m if anchor_m is None else anchor_m, side="right") - 1
        edge = edge.clip(0, len(self.chainage_m) - 2)
        longitude, latitude, _ = GEOD.fwd(
            self.degrees[edge, 0], self.degrees[edge, 1], self._azimuths[edge], chainage_m - self.chainage_m[edge]
        )
        return np.column_stack([longitude, latitude])

    def points_m(self, chainage_m: Array, anchor_m: Array | None = None) -> Array:
        return earth_centred_m(*self.degrees_at(chainage_m, anchor_m).T)

    def frames(self, chainage_m: Array) -> tuple[Array, Array, Array]:
        """The earth-centred point at each chainage, with unit vectors along the route and to its left."""
        here = self.points_m(chainage_m)
        return here, *pipe_frames(here, self.points_m(chainage_m + 1, chainage_m))

    def cuts_m(self, start_m: float, end_m: float, longest_m: float) -> Array:
        """Chainages that cut a stretch into straight pieces no longer than `longest_m`."""
        first, last = np.searchsorted(self.chainage_m, [start_m, end_m])
        even = np.linspace(start_m, end_m, int(np.ceil((end_m - start_m) / longest_m)) + 1)
        return np.union1d(even, self.chainage_m[first:last])

    def parts(self, longest_m: float, start_m: float = 0.0, end_m: float = np.inf) -> list[Array]:
        """Each unbroken part of a stretch as rows (longitude, latitude), dense enough to draw."""
        gaps_m = self.chainage_m[1:][np.diff(self.chainage_m) == 0]
        bounds = np.unique(np.r_[self.chainage_m[0], gaps_m, self.chainage_m[-1]].clip(start_m, end_m))
        parts = []
        for low, high in pairwise(bounds):
            cuts = self.cuts_m(low, high, longest_m)
            parts.append(self.degrees_at(cuts, np.minimum(cuts, high - 1e-6)))
        return parts
