"""The flames of a ruptured gas line, in the pipe's frame: along the flow, to its left, and up."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipeqra.models.fire.radiation import Cylinder
from pipeqra.models.quantities import GRAVITY_M_S2, Array


@dataclass(frozen=True)
class CraterModel:
    """Heskestad's flame length L = power_factor·Q^exponent − diameter_factor·D, Q in kW, at a fixed L/D."""

    power_factor: float
    exponent: float
    diameter_factor: float
    length_to_diameter: float
    radiant_fraction: float
    emissive_cap_w_m2: float
    heating_value_j_kg: float
    standard_density_kg_m3: float


@dataclass(frozen=True)
class JetModel:
    """L = length_factor·G^exponent, G in kg/s, after MChS order 404."""

    length_factor: float
    exponent: float
    diameter_to_length: float
    radiant_fraction: float
    emissive_cap_w_m2: float
    heating_value_j_kg: float


@dataclass(frozen=True)
class Fire:
    """Flames, and the stretch of the axis from whose nearest point people run. Length and Ef are the largest's."""

    flames: tuple[Cylinder, ...]
    core_m: tuple[float, float]
    length_m: float
    diameter_m: float
    tilt_rad: float
    emissive_power_w_m2: float

    def is_mirrored(self, coordinate: int) -> bool:
        """Whether it is the same on both sides of the break (0), or of the axis (1)."""
        flip = np.where(np.arange(3) == coordinate, -1, 1)

        def described(sign: Array | int) -> list[tuple[float, ...]]:
            return sorted(
                (
                    *np.multiply(sign, (f.base, f.axis)).ravel(),
                    *np.abs([*f.first_radius, *f.second_radius]),
                    f.emissive_power_w_m2,
                    f.base_exposure,
                )
                for f in self.flames
            )

        radii = [radius for flame in self.flames for radius in (flame.first_radius, flame.second_radius)]
        is_square = all(np.count_nonzero(radius) == 1 for radius in radii)
        return is_square and described(flip) == described(1) and bool(coordinate or sum(self.core_m) == 0)

    def covers(self, along_m: Array, across_m: Array) -> NDArray[np.bool_]:
        """Whether each point of the ground lies in a standing flame or under a lying one."""
        inside = np.zeros(np.broadcast(along_m, across_m).shape, dtype=bool)
        for flame in self.flames:
            radius_m = math.hypot(*flame.first_radius)
            if flame.axis[2] > 0:
                inside |= np.hypot(along_m - flame.base[0], across_m) <= radius_m
            else:
                inside |= (np.abs(along_m / flame.axis[0] - 0.5) <= 0.5) & (np.abs(across_m) <= radius_m)
        return inside


def _emissive_power_w_m2(flow_kg_s: Array, length_m: Array, diameter_m: Array, model: CraterModel | JetModel) -> Array:
    """Radiated power over the side and the free end of the flame, up to the cap."""
    surface_m2 = np.maximum(np.pi * diameter_m * (length_m + diameter_m / 4), 1e-30)
    radiated_w = model.radiant_fraction * flow_kg_s * model.heating_value_j_kg
    return np.asarray(np.minimum(model.emissive_cap_w_m2, radiated_w / surface_m2))


def crater_flames(flow_kg_s: Array, wind_m_s: float, model: CraterModel) -> tuple[Array, Array, Array]:
    """The length, the emissive power and the tilt of the column of each flow: cos θ = min(1, u*^−½)."""
    power_kw = flow_kg_s * model.heating_value_j_kg / 1e3
    length_m = model.power_factor * power_kw**model.exponent / (1 + model.diameter_factor / model.length_to_diameter)
    diameter_m = length_m / model.length_to_diameter
    burning_kg_m2_s = flow_kg_s / (np.pi / 4 * diameter_m**2)
    buoyant_m_s = np.cbrt(burning_kg_m2_s * GRAVITY_M_S2 * diameter_m / model.standard_density_kg_m3)
    tilt = np.arccos(np.maximum(1.0, wind_m_s / buoyant_m_s) ** -0.5)
    return length_m, _emissive_power_w_m2(flow_kg_s, length_m, diameter_m, model), tilt


def jet_flames(flow_kg_s: Array, model: JetModel) -> tuple[Array, Array]:
    """The length and the emissive power of the jet of each flow."""
    length_m = model.length_factor * flow_kg_s**model.exponent
    return length_m, _emissive_power_w_m2(flow_kg_s, length_m, model.diameter_to_length * length_m, model)


def crater_fire(flow_kg_s: float, wind_m_s: float, model: CraterModel) -> Fire:
    """A column fed by both ends, which the wind leans to the left."""
    length_m, emissive, tilt = map(float, crater_flames(np.array(flow_kg_s), wind_m_s, model))
    diameter_m = length_m / model.length_to_diameter
    radius_m = diameter_m / 2
    axis = (0.0, length_m * math.sin(tilt), length_m * math.cos(tilt))
    column = Cylinder((0.0, 0.0, 0.0), axis, (radius_m, 0.0, 0.0), (0.0, radius_m, 0.0), emissive)
    return Fire((column,), (0.0, 0.0), length_m, diameter_m, tilt, emissive)


def jet_fire(upstream_kg_s: float, downstream_kg_s: float, model: JetModel) -> Fire:
    """Two cylinders that lie on the ground. The upstream end blows forward, the downstream end back."""
    forward_m, back_m = (model.length_factor * flow**model.exponent for flow in (upstream_kg_s, downstream_kg_s))
    longest_m = max(forward_m, back_m)
    flames = []
    for sign, flow_kg_s, length_m, other_m in (
        (1, upstream_kg_s, forward_m, back_m),
        (-1, downstream_kg_s, back_m, forward_m),
    ):
        if length_m > 1e-6 * longest_m:
            radius_m = model.diameter_to_length * length_m / 2
            flames.append(
                Cylinder(
                    base=(0.0, 0.0, radius_m),
                    axis=(sign * length_m, 0.0, 0.0),
                    first_radius=(0.0, sign * radius_m, 0.0),
                    second_radius=(0.0, 0.0, radius_m),
                    emissive_power_w_m2=float(jet_flames(np.array(flow_kg_s), model)[1]),
                    base_exposure=max(0.0, 1 - (other_m / length_m) ** 2),
                )
            )
    emissive = max(flame.emissive_power_w_m2 for flame in flames)
    return Fire(tuple(flames), (-back_m, forward_m), longest_m, model.diameter_to_length * longest_m, 0.0, emissive)
