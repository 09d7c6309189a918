"""Degrees of damage to buildings and equipment (СТО Газпром 2-2.3-351-2009, as presented by VNIIGAZ)."""

from collections.abc import Sequence

import numpy as np

from pipeqra.models.quantities import Array


def stepped_degree(load: Array, thresholds: Array, degrees: Sequence[float]) -> Array:
    """The degree of the highest threshold reached. `thresholds` has a rising row for each load."""
    return np.asarray(np.array([0.0, *degrees])[(load[:, None] >= thresholds).sum(axis=1)])


def dose_degree(
    flux_w_m2: Array, duration_s: Array | float, least_w_m2: float, doses_j_m2: Array, slight: float
) -> Array:
    """Nothing below a flux; above it slight damage, rising linearly to ruin between the two doses q·t of each row."""
    share = np.clip((flux_w_m2 * duration_s - doses_j_m2[:, 0]) / (doses_j_m2[:, 1] - doses_j_m2[:, 0]), 0, 1)
    return np.where(flux_w_m2 >= least_w_m2, slight + (1 - slight) * share, 0.0)


def strike_chance(distance_m: Array, area_m2: Array, count: float, range_m: float) -> Array:
    """That one of some fragments, which land evenly within their range, falls on an object."""
    return np.where(distance_m <= range_m, -np.expm1(-count * area_m2 / (np.pi * max(range_m, 1e-9) ** 2)), 0.0)
