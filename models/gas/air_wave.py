"""The air compression wave of a bursting gas line, by its equivalent in TNT."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from pipeqra.models.quantities import ATMOSPHERE_PA, Array

NEAREST_M = 0.01


@dataclass(frozen=True)
class WaveModel:
    """Sadovsky's ΔP = a·s + b·s² + c·s³ with s = m^⅓/r, and his impulse I = factor·m^⅔/r, for m kg of TNT."""

    tnt_j_kg: float
    coefficients_pa: tuple[float, ...]
    impulse_factor: float


def expansion_energy_j(pressure_pa: float, volume_m3: float, heat_capacity_ratio: float) -> float:
    """The work of isentropic expansion to the atmosphere: P·V/(k − 1)·(1 − (P0/P)^((k − 1)/k))."""
    k = heat_capacity_ratio
    return float(pressure_pa * volume_m3 / (k - 1) * (1 - (ATMOSPHERE_PA / pressure_pa) ** ((k - 1) / k)))


def overpressure_pa(distance_m: Array, energy_j: float, model: WaveModel) -> Array:
    """At a distance from the middle of the rupture. `energy_j` is the part that reaches the air."""
    scaled = (energy_j / model.tnt_j_kg) ** (1 / 3) / np.maximum(distance_m, NEAREST_M)
    return np.asarray(sum(factor * scaled**power for power, factor in enumerate(model.coefficients_pa, 1)))


def impulse_pa_s(distance_m: Array, energy_j: float, model: WaveModel) -> Array:
    return np.asarray(model.impulse_factor * (energy_j / model.tnt_j_kg) ** (2 / 3) / np.maximum(distance_m, NEAREST_M))


def wave_radius_m(level_pa: float, energy_j: float, model: WaveModel) -> float:
    """The distance at which the overpressure falls to a level."""

    def excess_pa(distance_m: float) -> float:
        return float(overpressure_pa(np.array(distance_m), energy_j, model)) - level_pa

    return float(brentq(excess_pa, NEAREST_M, 1e6)) if excess_pa(NEAREST_M) > 0 else 0.0
