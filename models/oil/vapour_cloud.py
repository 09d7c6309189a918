"""The vapour over a pool, its flash fire and its deflagration, after MChS order 533 (secondary)."""

import math
from dataclasses import dataclass

import numpy as np

from pipeqra.models.oil.liquid import Liquid
from pipeqra.models.quantities import ATMOSPHERE_PA, Array

NEAREST_SCALED = 0.34
"""The blast formulas hold from this scaled distance outward, and are constant within it."""


@dataclass(frozen=True)
class CloudModel:
    """`flame_speed_m_s` is fixed in a congested site; in the open it is None, and grows with the cloud."""

    evaporation_factor: float
    evaporation_s: float
    flash_factor: float
    share_in_blast: float
    heat_j_kg: float
    speed_factor: float
    flame_speed_m_s: float | None
    fastest_m_s: float
    expansion: float
    sound_m_s: float


def vapour_kg(area_m2: float, layer_kg_m2: float, liquid: Liquid, model: CloudModel) -> float:
    """W = 1e-6·√M·P_sat[kPa] kg/(m²·s), until the time is up or the pool is dry."""
    rate = model.evaporation_factor * math.sqrt(liquid.molar_mass_kg_kmol) * liquid.vapour_pressure_pa / 1e3
    return area_m2 * min(rate * model.evaporation_s, layer_kg_m2)


def flash_radius_m(mass_kg: float, liquid: Liquid, model: CloudModel) -> float:
    """1.2 × 7.8·(m/(ρ_vapour·LFL[%]))^0.33."""
    return float(
        model.flash_factor * (mass_kg / (liquid.vapour_density_kg_m3 * 100 * liquid.lower_flammable_share)) ** 0.33
    )


def deflagration(distance_m: Array, mass_kg: float, model: CloudModel) -> tuple[Array, Array]:
    """The overpressure in Pa and the impulse in Pa·s. The energy is doubled, as the cloud lies on the ground."""
    energy_j = 2 * model.share_in_blast * mass_kg * model.heat_j_kg
    speed_m_s = min(model.flame_speed_m_s or model.speed_factor * mass_kg ** (1 / 6), model.fastest_m_s)
    r = np.maximum(distance_m / (energy_j / ATMOSPHERE_PA) ** (1 / 3), NEAREST_SCALED)
    mach, expanded = speed_m_s / model.sound_m_s, (model.expansion - 1) / model.expansion
    overpressure = ATMOSPHERE_PA * mach**2 * expanded * (0.83 / r - 0.14 / r**2)
    impulse = mach * expanded * (1 - 0.4 * mach * expanded) * (0.06 / r + 0.01 / r**2 - 0.0025 / r**3)
    return overpressure, impulse * ATMOSPHERE_PA ** (2 / 3) * energy_j ** (1 / 3) / model.sound_m_s


def blast_deviate(overpressure_pa: Array, impulse_pa_s: Array) -> Array:
    """Pr − 5 = −0.26·ln((17500/ΔP)^8.4 + (290/I)^9.3)."""
    return np.asarray(-0.26 * np.logaddexp(8.4 * np.log(17_500 / overpressure_pa), 9.3 * np.log(290 / impulse_pa_s)))
