"""The outlines of many areas in flat arrays, so that ten thousand houses take no more calls than one village."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numba import njit
from numpy.typing import NDArray

from pipeqra.models.geometry.geodesy import LocalPlane, earth_centred_m, level_axes, on_ground
from pipeqra.models.groups import counted
from pipeqra.models.quantities import Array, Flags, Indices

DISC_ERROR_M = 0.1
"""How far the polygon that stands for a disc may stray from the circle."""


@dataclass(frozen=True)
class Outlines:
    """`edges` holds the two earth-centred ends of each edge, with the inside on the left.

    Area `numbers[i]` has the edges from `offsets[i]` to `offsets[i + 1]`. A single outline serves any number.
    """

    numbers: Indices
    edges: Array
    offsets: Indices
    areas_m2: Array

    def slots(self, numbers: Indices) -> Indices:
        return np.asarray(np.searchsorted(self.numbers, numbers).clip(max=self.numbers.size - 1))


def outline_of(shape: shapely.Geometry, plane: LocalPlane) -> Outlines:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    points = plane.to_earth_centred(corners)
    edges = np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]
    return Outlines(np.array([0]), edges, np.array([0, len(edges)]), np.array([shapely.area(shape)]))


def disc_polygon(radius_m: Array) -> tuple[Indices, Array]:
    """The number of sides and the outer radius of a regular polygon with a disc's area."""
    sides = np.maximum(24, np.ceil(np.pi * np.sqrt(radius_m / (2 * DISC_ERROR_M)))).astype(np.intp)
    turn = 2 * np.pi / sides
    return sides, radius_m * np.sqrt(turn / np.sin(turn))


class Shapes:
    """Some areas, each in the plane that touches the earth at its centre. Scale is true to 3e-5 out to 50 km.

    `geometries` are valid polygons or points, in degrees. A point with a radius is a disc.
    """

    def __init__(self, numbers: Indices, geometries: NDArray[np.object_], disc_radii_m: Array, centres: Array) -> None:
        self._centres, self._disc_radii_m = centres, disc_radii_m
        self._is_point = shapely.get_type_id(geometries) == shapely.GeometryType.POINT
        self._axes = level_axes(centres)
        self._ups = np.cross(self._axes[:, 0], self._axes[:, 1])
        owners, edges = (np.concatenate(both) for both in zip(self._polygons(geometries), self._discs(), strict=True))
        order = np.argsort(owners, kind="stable")
        owners, edges = owners[order], edges.take(order, axis=0)
        self._flat_m = self._in_plane(edges, owners)
        offsets = np.searchsorted(owners, np.arange(numbers.size + 1))
        areas_m2 = np.bincount(owners, _swept_m2(self._flat_m), numbers.size).astype(float)
        self.outlines = Outlines(numbers, edges, offsets, areas_m2)

    def distances_m(self, points: Array, numbers: Indices) -> Array:
        """From each earth-centred point to the nearest point of its own area; zero inside it."""
        return self._distances_m(points, self.outlines.slots(numbers))

    def holds(self, points: Array, slots: Indices) -> Flags:
        """Whether each earth-centred point lies in the area of its slot."""
        return np.asarray(self._distances_m(points, slots) == 0)

    def _distances_m(self, points: Array, slots: Indices) -> Array:
        away_m = points - self._centres.take(slots, axis=0)
        distances_m = np.maximum(np.sqrt(np.einsum("ij,ij->i", away_m, away_m)) - self._disc_radii_m[slots], 0)
        own = ~self._is_point[slots]
        if own.any():
            distances_m[own] = np.hypot(*self._to_polygons_m(self._flat(points[own], slots[own]), slots[own]).T)
        return np.asarray(distances_m)

    def nearest(self, points: Array, slots: Indices) -> Array:
        """For each earth-centred point, the nearest point of the area of its slot."""
        flat_m, is_disc = self._flat(points, slots), self._is_point[slots]
        radii_m = self._disc_radii_m[slots[is_disc]]
        flat_m[is_disc] *= (radii_m / np.maximum(np.hypot(*flat_m[is_disc].T), radii_m))[:, None]
        flat_m[~is_disc] += self._to_polygons_m(flat_m[~is_disc], slots[~is_disc])
        in_plane = self._centres[slots] + np.einsum("na,nak->nk", flat_m, self._axes[slots])
        return on_ground(in_plane, self._ups[slots])

    def borders(self, steps_m: Array) -> tuple[Indices, Array, Array]:
        """Earth-centred points along each outline, at most its own step apart: slot, point, and way to the next."""
        owners, _ = counted(np.diff(self.outlines.offsets))
        starts, ends = self.outlines.edges[:, 0], self.outlines.edges[:, 1]
        counts = np.ceil(np.linalg.norm(ends - starts, axis=1) / steps_m[owners]).astype(np.intp)
        edge, place = counted(counts)
        strides_m = ((ends - starts) / np.maximum(counts, 1)[:, None]).take(edge, axis=0)
        return owners[edge], starts.take(edge, axis=0) + place[:, None] * strides_m, strides_m

    def _flat(self, points: Array, slots: Indices) -> Array:
        return np.ascontiguousarray(self._in_plane(points[:, None], slots)[:, 0])

    def _to_polygons_m(self, flat_m: Array, slots: Indices) -> Array:
        return _ways_to_polygons_m(flat_m, slots, self._flat_m, self.outlines.offsets)

    def _in_plane(self, points: Array, slots: Indices) -> Array:
        return _projected(np.ascontiguousarray(points), slots, self._centres, self._axes)

    def _polygons(self, geometries: NDArray[np.object_]) -> tuple[Indices, Array]:
        parts, owner_of_part = shapely.get_parts(geometries, return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        points, is_edge = earth_centred_m(*corners.T), ring[:-1] == ring[1:]
        edges, ring = np.stack([points[:-1], points[1:]], axis=1)[is_edge], ring[:-1][is_edge]
        owners = owner_of_part[part[ring]]
        is_anticlockwise = np.bincount(ring, _swept_m2(self._in_plane(edges, owners)), part.size) > 0
        is_reversed = (is_anticlockwise != (np.diff(part, prepend=-1) > 0))[ring]
        edges[is_reversed] = edges[is_reversed, ::-1]
        return owners, edges

    def _discs(self) -> tuple[Indices, Array]:
        sides, radii_m = disc_polygon(self._disc_radii_m)
        owners, side = counted(sides * (self._is_point & (self._disc_radii_m > 0)))
        angles, radius_m = 2 * np.pi * side / sides[owners], radii_m[owners]
        axes = self._axes.take(owners, axis=0)
        corners = self._centres.take(owners, axis=0)
        corners += (radius_m * np.cos(angles))[:, None] * axes[:, 0] + (radius_m * np.sin(angles))[:, None] * axes[:, 1]
        following = np.arange(side.size) - side + (side + 1) % sides[owners]
        return owners, np.stack([corners, corners.take(following, axis=0)], axis=1)


def _swept_m2(edges_m: Array) -> Array:
    return np.asarray(edges_m[:, 0, 0] * edges_m[:, 1, 1] - edges_m[:, 1, 0] * edges_m[:, 0, 1]) / 2


@njit(cache=True, nogil=True)
def _projected(points: Array, slots: Indices, centres: Array, axes: Array) -> Array:
    """Each row of points in the plane of its slot."""
    out = np.zeros((points.shape[0], points.shape[1], 2))
    for row in range(points.shape[0]):
        for i in range(points.shape[1]):
            for axis in range(2):
                for k in range(3):
                    out[row, i, axis] += (points[row, i, k] - centres[slots[row], k]) * axes[slots[row], axis, k]
    return out


@njit(cache=True, nogil=True)
def _ways_to_polygons_m(points: Array, slots: Indices, edges: Array, offsets: Indices) -> Array:
    """The shortest way from each point to its polygon; zero inside it."""
    out = np.zeros((slots.size, 2))
    for k in range(slots.size):
        least, is_inside = math.inf, False
        for e in range(offsets[slots[k]], offsets[slots[k] + 1]):
            x, y = edges[e, 0, 0] - points[k, 0], edges[e, 0, 1] - points[k, 1]
            end_x, end_y = edges[e, 1, 0] - points[k, 0], edges[e, 1, 1] - points[k, 1]
            dx, dy = end_x - x, end_y - y
            share = min(max(-(x * dx + y * dy) / max(dx * dx + dy * dy, 1e-18), 0.0), 1.0)
            squared = (x + share * dx) ** 2 + (y + share * dy) ** 2
            if squared < least:
                least, out[k, 0], out[k, 1] = squared, x + share * dx, y + share * dy
            if (y > 0) != (end_y > 0) and x - y * dx / dy > 0:
                is_inside = not is_inside
        if is_inside:
            out[k] = 0.0
    return out
