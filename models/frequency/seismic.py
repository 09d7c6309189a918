"""Accidents from earthquakes, after Larionov, Gumerov, Novikov, Frolova and Zainullina."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeqra.models.quantities import Array

MAPS = ("a", "b", "c")


@dataclass(frozen=True)
class Fragility:
    """The probability of an accident at each MSK-64 intensity (their table 3). Below the first it is zero."""

    intensities: Sequence[float]
    probabilities: Sequence[float]

    def probability(self, intensity: Array) -> Array:
        return np.asarray(np.interp(np.nan_to_num(intensity), self.intensities, self.probabilities, left=0))


def seismic_rates(lengths_km: Array, probabilities: Array, recurrence_per_year: Array) -> tuple[Array, Array, Array]:
    """For a line whose sections have a row of probabilities for each map (their eq. 4-7).

    Returns each map's expected broken length M, its rate f·M/L per km and year, and each section's rate by the map
    that governs, whose mean over the line is the highest of those rates.
    """
    broken_km = probabilities @ lengths_km
    rates = recurrence_per_year * broken_km / lengths_km.sum()
    return broken_km, rates, recurrence_per_year[rates.argmax()] * probabilities[rates.argmax()]


def with_seismic(base_per_km_year: Array, seismic_per_km_year: Array) -> Array:
    """1 − (1 − R_base)(1 − R_S), their eq. 8, in a form that keeps the digits of small rates."""
    return np.asarray(base_per_km_year + seismic_per_km_year * (1 - np.minimum(base_per_km_year, 1)))


def shebalin_intensity(magnitude: float, epicentral_km: Array, depth_km: float, constants: Sequence[float]) -> Array:
    """I = b·M − ν·lg√(Δ² + h²) + c."""
    b, nu, c = constants
    return np.asarray(b * magnitude - nu * np.log10(np.hypot(epicentral_km, depth_km)) + c)
