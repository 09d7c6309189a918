"""The probability that the stress in a wall exceeds its strength, after Shotsky (2020)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_ndtr, logsumexp

from pipeqra.models.quantities import Array

BINS = 2048


@dataclass(frozen=True)
class Density:
    """A weighted sum of normal kernels of one width. A normal distribution is a single kernel."""

    centres: Array
    weights: Array
    bandwidth: float

    @classmethod
    def normal(cls, mean: float, deviation: float) -> "Density":
        return cls(np.array([mean]), np.ones(1), deviation)

    @property
    def mean(self) -> float:
        return float(self.weights @ self.centres)

    def at(self, values: Array) -> Array:
        kernels = np.exp(-0.5 * ((values[:, None] - self.centres) / self.bandwidth) ** 2)
        return np.asarray(kernels @ self.weights / (self.bandwidth * math.sqrt(2 * math.pi)))


def binned(values: Array, counts: Array, bins: int = BINS) -> tuple[Array, Array, Array]:
    """Even bins over the values: the count in every bin, and the mean and the count of each that holds some."""
    index = np.rint((values - values.min()) / (np.ptp(values) or 1) * (bins - 1)).astype(int)
    totals = np.bincount(index, counts, bins).astype(float)
    return totals, np.bincount(index, counts * values, bins)[totals > 0] / totals[totals > 0], totals[totals > 0]


def kernel_density(values: Array, counts: Array) -> Density:
    """The Parzen-Rosenblatt estimate whose bandwidth maximises the leave-one-out likelihood.

    Values are binned, so the cost does not grow with the square of their number. Readings that were rounded repeat,
    and would drive the bandwidth to zero; so it is held to at least half their usual spacing.
    """
    totals, centres, held = binned(values, counts)
    if centres.size == 1:
        return Density(centres, np.ones(1), 1e-9 * max(abs(centres[0]), 1))
    step, total = float(np.ptp(values)) / (BINS - 1), float(held.sum())
    offsets = step * np.arange(1 - BINS, BINS)

    def loss(log_width: float) -> float:
        kernel = np.exp(-0.5 * (offsets / math.exp(log_width)) ** 2)
        kernel[BINS - 1] = 0
        others = (np.convolve(kernel, totals, "valid") + totals - 1)[totals > 0]
        return total * log_width - float(held @ np.log(np.maximum(others, 1e-300)))

    widths = np.linspace(math.log(max(step, float(np.median(np.diff(centres))) / 2)), math.log(step * BINS), 12)
    best = int(np.argmin([loss(width) for width in widths]))
    bounds = widths[max(best - 1, 0)], widths[min(best + 1, widths.size - 1)]
    found = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 2e-3})
    return Density(centres, held / total, math.exp(found.x))


def log_failure_probability(stress: Density, strength: Density) -> float:
    """ln P(stress > strength). It is a mean of normal tails, and so keeps its digits however small it is."""
    deviates = (stress.centres[:, None] - strength.centres) / math.hypot(stress.bandwidth, strength.bandwidth)
    return min(float(logsumexp(log_ndtr(deviates), b=np.outer(stress.weights, strength.weights))), 0.0)


@dataclass(frozen=True)
class Wall:
    """A restrained pipe, with a stress concentration and perhaps a patch of lost metal."""

    outer_diameter_m: float
    thickness_m: float
    poisson_ratio: float
    thermal_pa_k: float
    concentration: float = 1.0
    defect_depth_m: float = 0.0
    defect_length_m: float = 0.0

    def stress_pa(self, pressure_pa: Array, temperature_difference_k: float) -> Array:
        """Von Mises' stress from hoop = p·D_in/(2δ) and axial = ν·hoop − α·E·ΔT (СП 36.13330)."""
        hoop = pressure_pa * (self.outer_diameter_m - 2 * self.thickness_m) / (2 * self.thickness_m)
        axial = self.poisson_ratio * hoop - self.thermal_pa_k * temperature_difference_k
        hoop = hoop * self.metal_loss_factor()
        return np.asarray(self.concentration * np.sqrt(hoop**2 - hoop * axial + axial**2))

    def metal_loss_factor(self) -> float:
        """How much a defect raises the hoop stress, by the modified B31G criterion (assumed to apply)."""
        z, lost = (
            self.defect_length_m**2 / (self.outer_diameter_m * self.thickness_m),
            0.85 * self.defect_depth_m / self.thickness_m,
        )
        folias = math.sqrt(1 + 0.6275 * z - 0.003375 * z**2) if z <= 50 else 0.032 * z + 3.3
        return (1 - lost / folias) / (1 - lost)
