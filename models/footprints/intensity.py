"""Heat flux and overpressure around a break, kept in the same tables as lethality.

The table's deviate is twice the logarithm of the intensity over its middle value, so it spans a factor of 20 each way.
"""

import math
from collections.abc import Callable

import numpy as np

from pipeqra.models.footprints.footprint import DEVIATE_LIMIT, Footprint, centred_axes
from pipeqra.models.quantities import Array

HEAT_FLUX, OVERPRESSURE = "heat_flux_kw_m2", "overpressure_kpa"
FATAL_FLUX = "fatal_flux_kw_m2"
MIDDLE = {HEAT_FLUX: 12e3, OVERPRESSURE: 15e3}
"""In W/m² and Pa."""
LEAST = {HEAT_FLUX: 3e3, OVERPRESSURE: 3e3}
"""A table need not reach further than this intensity, below which nothing is damaged."""


def as_deviate(effect: str, intensity: Array | float) -> Array:
    return np.asarray(2 * np.log(np.maximum(intensity, 1e-9) / MIDDLE[effect]))


def as_intensity(effect: str, deviate: Array) -> Array:
    return np.where(deviate > -DEVIATE_LIMIT, MIDDLE[effect] * np.exp(deviate / 2), 0.0)


def intensity_footprint(
    effect: str, intensity: Callable[[Array, Array], Array], half_along_m: float, half_across_m: float, nodes: int
) -> Footprint:
    """Tabulate an intensity in SI units, given on a column of distances along the pipe and a row across it."""
    assert math.isfinite(half_along_m + half_across_m) and min(half_along_m, half_across_m) > 0
    along_m, across_m = centred_axes(half_along_m, half_across_m, (2 * nodes + 1, 2 * nodes + 1))
    deviate = as_deviate(effect, intensity(along_m[:, None], across_m[None, :]))
    return Footprint(half_along_m, half_across_m, deviate.clip(-DEVIATE_LIMIT, DEVIATE_LIMIT).astype(np.float32))
