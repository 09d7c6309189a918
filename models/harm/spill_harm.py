"""The footprints of a spill's fire, flash fire and explosion in the pipe's frame, and how far their effects reach."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from pipeqra.models.footprints.footprint import DEVIATE_LIMIT, Footprint, centred_axes
from pipeqra.models.oil.pool import Pool
from pipeqra.models.oil.vapour_cloud import CloudModel, blast_deviate, deflagration
from pipeqra.models.quantities import Array

EDGE_SHARPNESS = 2.5
"""A flame's edge is a fall of the deviate by this much in one cell, centred on the true edge."""
LEAST_BLAST_LETHALITY = 1e-5
"""The blast probit has no threshold, so its footprint is ended here."""
_DISTANCES_M = np.geomspace(0.1, 1e5, 1500)

Deviates = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Reach:
    """How far a level extends from the hole, along the pipe and across it; and from the pool's edge."""

    along_m: float
    across_m: float
    from_edge_m: float


def reach(pool: Pool, major_m: Array, minor_m: Array) -> Reach:
    """Of some points that are given in the pool's own frame."""
    along_m, across_m = pool.pipe_frame(major_m, minor_m)
    beyond_m = np.r_[np.abs(major_m) - pool.half_axes_m[0], np.abs(minor_m) - pool.half_axes_m[1]]
    return Reach(*(float(values.max(initial=0)) for values in (np.abs(along_m), np.abs(across_m), beyond_m)))


def circle(radius_m: float) -> tuple[Array, Array]:
    angles = np.linspace(0, 2 * np.pi, 96 if radius_m else 0, endpoint=False)
    return radius_m * np.cos(angles), radius_m * np.sin(angles)


def blast_radii_m(mass_kg: float, model: CloudModel, overpressures_pa: Sequence[float]) -> list[float]:
    overpressure_pa, _ = deflagration(_DISTANCES_M, mass_kg, model)
    return [_last_distance_m(np.log(overpressure_pa), np.log(level)) for level in overpressures_pa]


def _last_distance_m(falling: Array, level: float) -> float:
    return float(np.interp(-level, -falling, _DISTANCES_M)) if falling[0] >= level else 0.0


def spill_footprint(
    pool: Pool,
    flash_m: float,
    harm: Deviates | None,
    harm_m: tuple[Array, Array],
    nodes: int,
    fatal: Deviates | None = None,
) -> Footprint:
    """Everyone dies in the pool and within `flash_m` of its centre, indoors or out. Elsewhere `harm` gives the deviate.

    `harm` takes points in the pool's frame, and `harm_m` are points of that frame which enclose all of it. `fatal` is
    the part of it that no shelter stops.
    """
    major_m, minor_m = pool.half_axes_m
    outlines = [pool.outline_m(), pool.pipe_frame(*circle(flash_m)), pool.pipe_frame(*harm_m)]
    half_along_m, half_across_m = np.abs(np.concatenate(outlines, axis=1)).max(axis=1) * (1 + 4 / nodes)
    along_m, across_m = centred_axes(half_along_m, half_across_m, (2 * nodes + 1, 2 * nodes + 1))
    x, y = pool.own_frame(along_m[:, None], across_m[None, :])
    deviate = _inside(np.hypot(x / major_m, y / minor_m))
    if flash_m:
        deviate = np.maximum(deviate, _inside(np.hypot(x, y) / flash_m))
    if fatal:
        deviate = np.maximum(deviate, fatal(x, y))
    tables = np.array([np.maximum(deviate, harm(x, y)) if harm else deviate, deviate], dtype=np.float32)
    tables[:, [0, -1]] = tables[:, :, [0, -1]] = -DEVIATE_LIMIT
    tables = tables.clip(-DEVIATE_LIMIT, DEVIATE_LIMIT)
    return Footprint(half_along_m, half_across_m, tables[0], fatal=tables[1])


def explosion_footprint(pool: Pool, flash_m: float, mass_kg: float, model: CloudModel, nodes: int) -> Footprint:
    """The cloud burns as it explodes, so its flash fire is part of the harm."""
    deviates, least = blast_deviate(*deflagration(_DISTANCES_M, mass_kg, model)), float(ndtri(LEAST_BLAST_LETHALITY))

    def harm(x: Array, y: Array) -> Array:
        deviate = np.interp(np.hypot(x, y), _DISTANCES_M, deviates)
        return np.where(deviate >= least, deviate, -DEVIATE_LIMIT)

    return spill_footprint(pool, flash_m, harm, circle(_last_distance_m(deviates, least)), nodes)


def _inside(gauge: Array) -> Array:
    """The deviate of a sharp edge where `gauge` is 1, from its distance in cells."""
    per_cell = np.maximum(np.hypot(*np.gradient(gauge)), 1e-12)
    return np.asarray(EDGE_SHARPNESS * (1 - gauge) / per_cell)
