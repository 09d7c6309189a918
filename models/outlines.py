"""The outlines of many areas in flat arrays, so that ten thousand houses take no more calls than one village."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numba import njit
from numpy.typing import NDArray

from pipeqra.models.geodesy import LocalPlane, earth_centred_m, level_axes, on_ground
from pipeqra.models.quantities import Array, Indices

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


def counted(counts: Indices) -> tuple[Indices, Indices]:
    """For groups of these sizes laid end to end: each item's group, and its place in it."""
    group = np.repeat(np.arange(counts.size), counts)
    return group, np.arange(group.size) - (np.cumsum(counts) - counts)[group]


class Shapes:
    """Some areas, each in the plane that touches the earth at its centre. Scale is true to 3e-5 out to 50 km.

    `geometries` are valid polygons or points, in degrees. A point with a radius is a disc.
    """

    def __init__(self, numbers: Indices, geometries: NDArray[np.object_], disc_radii_m: Array, centres: Array) -> None:
        self._centres, self._disc_radii_m = centres, disc_radii_m
        self._is_point = shapely.get_type_id(geometries) == shapely.GeometryType.POINT
        self._axes = level_axes(centres)
        owners, edges = (np.concatenate(both) for both in zip(self._polygons(geometries), self._discs(), strict=True))
        order = np.argsort(owners, kind="stable")
        owners, edges = owners[order], edges[order]
        self._flat_m = self._in_plane(edges, owners)
        offsets = np.searchsorted(owners, np.arange(numbers.size + 1))
        areas_m2 = np.bincount(owners, _swept_m2(self._flat_m), numbers.size).astype(float)
        self.outlines = Outlines(numbers, edges, offsets, areas_m2)

    def distances_m(self, points: Array, numbers: Indices) -> Array:
        """From each earth-centred point to the nearest point of its own area; zero inside it."""
        slots = self.outlines.slots(numbers)
        distances_m = np.maximum(np.linalg.norm(points - self._centres[slots], axis=1) - self._disc_radii_m[slots], 0)
        own = ~self._is_point[slots]
        if own.any():
            distances_m[own] = np.hypot(*self._to_polygons_m(self._flat(points[own], slots[own]), slots[own]).T)
        return np.asarray(distances_m)

    def nearest(self, points: Array, numbers: Indices) -> Array:
        """For each earth-centred point, the nearest point of its own area."""
        slots = self.outlines.slots(numbers)
        flat_m, is_disc = self._flat(points, slots), self._is_point[slots]
        radii_m = self._disc_radii_m[slots[is_disc]]
        flat_m[is_disc] *= (radii_m / np.maximum(np.hypot(*flat_m[is_disc].T), radii_m))[:, None]
        flat_m[~is_disc] += self._to_polygons_m(flat_m[~is_disc], slots[~is_disc])
        return on_ground(self._centres[slots] + np.einsum("na,nak->nk", flat_m, self._axes[slots]))

    def borders(self, steps_m: Array) -> tuple[Indices, Array, Array]:
        """Earth-centred points along each outline, at most its own step apart: slot, point, and way to the next."""
        owners, _ = counted(np.diff(self.outlines.offsets))
        starts, ends = self.outlines.edges[:, 0], self.outlines.edges[:, 1]
        counts = np.ceil(np.linalg.norm(ends - starts, axis=1) / steps_m[owners]).astype(np.intp)
        edge, place = counted(counts)
        strides_m = (ends - starts)[edge] / counts[edge, None]
        return owners[edge], starts[edge] + place[:, None] * strides_m, strides_m

    def _flat(self, points: Array, slots: Indices) -> Array:
        return np.ascontiguousarray(self._in_plane(points[:, None], slots)[:, 0])

    def _to_polygons_m(self, flat_m: Array, slots: Indices) -> Array:
        return _ways_to_polygons_m(flat_m, slots, self._flat_m, self.outlines.offsets)

    def _in_plane(self, points: Array, slots: Indices) -> Array:
        return np.asarray(np.einsum("npk,nak->npa", points - self._centres[slots, None], self._axes[slots]))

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
        angles = 2 * np.pi * (side[:, None] + [0, 1]) / sides[owners, None]
        flat_m = radii_m[owners, None, None] * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        return owners, self._centres[owners, None] + flat_m @ self._axes[owners]


def _swept_m2(edges_m: Array) -> Array:
    return np.asarray(edges_m[:, 0, 0] * edges_m[:, 1, 1] - edges_m[:, 1, 0] * edges_m[:, 0, 1]) / 2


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
