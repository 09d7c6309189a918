"""Sizes of a pipe."""

from collections.abc import Sequence

import numpy as np

from pipeqra.models.quantities import Array, Numbers

OVERSIZE_MM, OVERSIZE_SHARE = 30.0, 0.6
"""A standard pipe is up to 30 mm wider than its nominal size (530 mm is DN 500), and well short of the next."""


def nominal_size(outer_diameter: float, sizes: Sequence[float]) -> float:
    """The standard size DN nearest to an outer diameter, in the same unit. A tie goes down: 325 mm is DN 300."""
    return min(sizes, key=lambda size: (round(abs(size - outer_diameter), 6), size))


def table_size_mm(outer_diameter_mm: float, sizes_mm: Sequence[float]) -> float:
    """The size at which to read a table: a standard pipe's DN, and between two standard pipes a size between theirs."""
    sizes = np.sort(sizes_mm)
    widest_mm = sizes + np.minimum(OVERSIZE_MM, OVERSIZE_SHARE * np.diff(sizes, append=np.inf))
    return float(np.interp(outer_diameter_mm, np.column_stack([sizes, widest_mm]).ravel(), sizes.repeat(2)))


def design_wall_m(outer_diameter_m: float, gauge_pressure_pa: float, resistance_pa: float, load_factor: float) -> float:
    """The wall that holds the hoop stress: δ = n·p·D/(2(R + n·p)), after СП 36.13330."""
    load_pa = load_factor * gauge_pressure_pa
    return load_pa * outer_diameter_m / (2 * (resistance_pa + load_pa))


def bore_area_m2(bore_m: Numbers) -> Numbers:
    return np.pi / 4 * bore_m**2


def steel_kg_m(outer_diameter_m: Array, wall_m: Array, steel_density_kg_m3: float) -> Array:
    """The mass of a metre of pipe."""
    return np.pi * (outer_diameter_m - wall_m) * wall_m * steel_density_kg_m3
