"""A flammable liquid, and its flow through a pipe."""

from dataclasses import dataclass

import numpy as np

from pipeqra.models.oil.drainage import friction_factor
from pipeqra.models.pipe import bore_area_m2
from pipeqra.models.quantities import GRAVITY_M_S2, Array


@dataclass(frozen=True)
class Liquid:
    """`emissive_power_w_m2` is that of a pool fire at each of `emissive_diameters_m`."""

    density_kg_m3: float
    viscosity_m2_s: float
    molar_mass_kg_kmol: float
    vapour_pressure_pa: float
    vapour_density_kg_m3: float
    lower_flammable_share: float
    burning_kg_m2_s: float
    emissive_diameters_m: tuple[float, ...]
    emissive_power_w_m2: tuple[float, ...]

    @property
    def weight_pa_m(self) -> float:
        """The pressure of a metre of head."""
        return self.density_kg_m3 * GRAVITY_M_S2


@dataclass(frozen=True)
class Friction:
    """`local_factor` adds the losses in fittings to those of the wall."""

    roughness_m: float
    local_factor: float


def hydraulic_gradient(flow_m3_s: Array, bore_m: Array, liquid: Liquid, friction: Friction) -> Array:
    """Head lost per metre, by Darcy and Weisbach (Kozlitin, eq. 5)."""
    speed_m_s = np.maximum(flow_m3_s / bore_area_m2(bore_m), 1e-9)
    reynolds, relative = speed_m_s * bore_m / liquid.viscosity_m2_s, friction.roughness_m / bore_m
    factor = np.array([friction_factor(*pair) for pair in zip(reynolds, relative, strict=True)])
    return np.asarray(friction.local_factor * factor * speed_m_s**2 / (2 * GRAVITY_M_S2 * bore_m))
