"""Unignited gas: the plume from a crater, and the jets along the ground. Concentrations are shares by volume.

The standard's slides name both and give no formula, so these are textbook models with assumed constants.
"""

import math
from dataclasses import dataclass

import numpy as np

from pipeqra.models.quantities import ATMOSPHERE_PA, GRAVITY_M_S2, Array

_DISTANCES_M = np.geomspace(1e-3, 1e5, 400)


@dataclass(frozen=True)
class Dispersion:
    """`spreads` are σy/x and σz/x near the source. `sound_m_s` is the gas's isothermal speed of sound."""

    gas_density_kg_m3: float
    air_density_kg_m3: float
    sound_m_s: float
    wind_m_s: float
    entrainment: float
    spreads: tuple[float, ...]
    jet_decay: float
    jet_spread: float

    def mass_share(self, concentration: float) -> float:
        gas_kg_m3 = concentration * self.gas_density_kg_m3
        return gas_kg_m3 / (gas_kg_m3 + (1 - concentration) * self.air_density_kg_m3)


def plume_reach_m(flow_kg_s: float, concentration: float, model: Dispersion) -> float:
    """How far downwind the axis of a bent-over plume, which is aloft, holds a concentration.

    Briggs's rise z³ = 3F·x²/(2β²u³) gives the plume a radius β·z. Half of that is added in quadrature to the wind's
    own σy and σz, and C = Q/(2π·u·σy·σz).
    """
    volume_m3_s, wind, beta = flow_kg_s / model.gas_density_kg_m3, model.wind_m_s, model.entrainment
    buoyancy = GRAVITY_M_S2 * volume_m3_s / math.pi * max(0.0, 1 - model.gas_density_kg_m3 / model.air_density_kg_m3)
    own_m = beta / 2 * np.cbrt(3 * buoyancy * _DISTANCES_M**2 / (2 * beta**2 * wind**3))
    across_m, up_m = (np.hypot(own_m, spread * _DISTANCES_M) for spread in model.spreads)
    needed_m2 = volume_m3_s / (2 * math.pi * wind * concentration)
    return float(np.exp(np.interp(math.log(needed_m2), np.log(across_m * up_m), np.log(_DISTANCES_M))))


def plume_radius_m(flow_kg_s: float, concentration: float, model: Dispersion) -> float:
    """The plume's radius, 2σ, where its axis holds a concentration."""
    return math.sqrt(2 * flow_kg_s / (model.gas_density_kg_m3 * math.pi * model.wind_m_s * concentration))


def jet_reach_m(flow_kg_s: float, bore_m: float, concentration: float, model: Dispersion) -> float:
    """How far the axis of a jet holds a concentration, by the decay of its mass share Y = K·d*/x.

    d* = 2G/√(π·ρ_air·J), with J the thrust of the open end. The ground halves the air that the jet can draw in, which
    lengthens it by √2. Buoyancy, which would lift its far end, is left out.
    """
    area_m2, c = math.pi / 4 * bore_m**2, model.sound_m_s
    exit_pa = max(flow_kg_s * c / area_m2, ATMOSPHERE_PA)
    thrust_n = (flow_kg_s * c) ** 2 / (exit_pa * area_m2) + (exit_pa - ATMOSPHERE_PA) * area_m2
    source_m = 2 * flow_kg_s / math.sqrt(math.pi * model.air_density_kg_m3 * thrust_n)
    return math.sqrt(2) * model.jet_decay * source_m / model.mass_share(concentration)


def jet_half_width_m(reach_m: float, model: Dispersion) -> float:
    """The widest point of the outline y = b·x·√ln(L/x), which a profile exp(−(y/(b·x))²) gives."""
    return model.jet_spread * reach_m / math.sqrt(2 * math.e)


def jet_excess(along_m: Array, across_m: Array, reach_m: float, model: Dispersion) -> Array:
    """The logarithm of the mass share over that at `reach_m` on the axis, for a jet that blows forward."""
    x = np.maximum(along_m, 1e-3)
    return np.where(along_m >= 0, np.log(reach_m / x) - (across_m / (model.jet_spread * x)) ** 2, -np.inf)
