"""Pieces of pipe wall thrown by a rupture.

СТО Газпром 2-2.3-351-2009, as presented by VNIIGAZ: a share of the gas's energy sets the cover moving, and flight under
gravity and quadratic drag gives a circle for each mass. The share, the masses and the shapes are assumed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from pipeqra.models.quantities import GRAVITY_M_S2, Array

STEPS_PER_FLIGHT = 200


@dataclass(frozen=True)
class FragmentModel:
    """`steel_shares` is the share of the ruptured pipe's steel that flies as pieces of each of `masses_kg`."""

    masses_kg: tuple[float, ...]
    steel_shares: tuple[float, ...]
    steel_density_kg_m3: float
    drag_coefficient: float
    air_density_kg_m3: float
    person_width_m: float


@dataclass(frozen=True)
class Fragments:
    """Square plates of one mass, which land evenly within `range_m`. Each kills whoever stands on `lethal_area_m2`."""

    mass_kg: float
    count: float
    range_m: float
    lethal_area_m2: float


def cover_m2(outer_diameter_m: float, cover_m: float, wall_slope: float) -> float:
    """The section of the soil that is thrown: a trench down to the pipe's axis, whose walls lean out by a slope."""
    depth_m = cover_m + outer_diameter_m / 2
    return (outer_diameter_m + wall_slope * depth_m) * depth_m - math.pi / 8 * outer_diameter_m**2


def thrown(energy_j: float, steel_kg: float, soil_kg: float, wall_m: float, model: FragmentModel) -> list[Fragments]:
    """Steel and soil leave at one speed, with `energy_j` between them. No piece outweighs the ruptured pipe."""
    speed_m_s = math.sqrt(2 * energy_j / (steel_kg + soil_kg))
    found = []
    for mass_kg, share in zip(model.masses_kg, model.steel_shares, strict=True):
        side_m = math.sqrt(mass_kg / (model.steel_density_kg_m3 * wall_m))
        # A tumbling convex body shows the air a quarter of its surface, on average.
        shown_m2 = side_m**2 / 2 + side_m * wall_m
        drag_per_m = model.air_density_kg_m3 * model.drag_coefficient * shown_m2 / (2 * mass_kg)
        count = share * steel_kg / mass_kg if mass_kg <= steel_kg else 0.0
        range_m = longest_flight_m(speed_m_s, drag_per_m)
        found.append(Fragments(mass_kg, count, range_m, (side_m + model.person_width_m) ** 2))
    return found


def fragment_lethality(distance_m: Array, fragments: Sequence[Fragments]) -> Array:
    """The chance of at least one hit on a person in the open."""
    hits = np.zeros(np.shape(distance_m))
    for kind in fragments:
        hits += (distance_m <= kind.range_m) * kind.count * kind.lethal_area_m2 / (math.pi * kind.range_m**2)
    return -np.expm1(-hits)


def longest_flight_m(speed_m_s: float, drag_per_m: float) -> float:
    """Over the angles of launch. Drag only lowers the best one from 45°."""
    return max(flight_m(speed_m_s, math.radians(degrees), drag_per_m) for degrees in range(15, 46, 2))


@njit(cache=True, nogil=True)
def flight_m(speed_m_s: float, angle_rad: float, drag_per_m: float) -> float:
    """The range on level ground of dv/dt = g − drag·|v|·v, by the midpoint rule."""
    x, y, w, v = 0.0, 0.0, speed_m_s * math.cos(angle_rad), speed_m_s * math.sin(angle_rad)
    longest_step_s = 2 * v / GRAVITY_M_S2 / STEPS_PER_FLIGHT
    while True:
        slowing = drag_per_m * math.hypot(w, v)
        step_s = longest_step_s / (1 + 20 * slowing * longest_step_s)
        half_w, half_v = w - step_s / 2 * slowing * w, v - step_s / 2 * (slowing * v + GRAVITY_M_S2)
        if y + step_s * half_v <= 0:
            return x - y * half_w / half_v
        slowing = drag_per_m * math.hypot(half_w, half_v)
        x, y = x + step_s * half_w, y + step_s * half_v
        w, v = w - step_s * slowing * half_w, v - step_s * (slowing * half_v + GRAVITY_M_S2)
