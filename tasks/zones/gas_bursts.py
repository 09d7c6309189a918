"""The burst of one pipe at one pressure, and the dispersion of its gas, from the parameters."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pipeqra.models.gas.air_wave import WaveModel, expansion_energy_j
from pipeqra.models.gas.fragments import FragmentModel, cover_m2, thrown
from pipeqra.models.harm.burst_harm import Burst
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.gas_setup import dispersion_of as dispersion_of
from pipeqra.study.parameters.registry import Value, Values
from pipeqra.tasks.common.units import absolute_pa
from pipeqra.tasks.rows.base import Row

PARAMETERS = (
    *("blast", "fragments", "dispersion", "gas"),
    *("damage.rupture_sizes_mm", "damage.rupture_lengths_m", "damage.steel_density_kg_m3"),
)
PRESSURE_STEP_MPA = 0.1
"""Pressures are rounded up to this, so that break points share their tables."""


class BreakPoint(Row):
    """A row of gas_break_points.sql."""

    pipeline_id: str
    segment: int
    km: float
    from_km: float
    to_km: float
    pressure_mpa: float
    diameter_mm: float
    wall_mm: float
    nominal_size_mm: float
    soil: str
    laying: str
    mass_kg: float
    upstream_kg_s: float
    downstream_kg_s: float
    late_upstream_kg_s: float
    late_downstream_kg_s: float
    time_s: Array
    upstream_curve: Array
    downstream_curve: Array


@dataclass(frozen=True)
class Pipe:
    """`ground` is the soil, or `above_ground`."""

    diameter_mm: float
    wall_mm: float
    nominal_size_mm: float
    pressure_mpa: float
    ground: str

    @property
    def bore_m(self) -> float:
        return (self.diameter_mm - 2 * self.wall_mm) / 1e3


def pipe_at(point: BreakPoint) -> Pipe:
    pressure_mpa = PRESSURE_STEP_MPA * max(1, math.ceil(point.pressure_mpa / PRESSURE_STEP_MPA - 1e-6))
    ground = point.laying if point.laying == "above_ground" else point.soil
    return Pipe(point.diameter_mm, point.wall_mm, point.nominal_size_mm, pressure_mpa, ground)


@lru_cache(maxsize=1024)
def burst_of(pipe: Pipe, parameters: tuple[tuple[str, Value], ...]) -> Burst:
    """The parameters come as pairs, which can be remembered."""
    values = Values(dict(parameters))
    number, numbers = values.number, values.numbers
    length_m = float(
        np.interp(pipe.nominal_size_mm, numbers("damage.rupture_sizes_mm"), numbers("damage.rupture_lengths_m"))
    )
    outer_m, wall_m, steel_kg_m3 = pipe.diameter_mm / 1e3, pipe.wall_mm / 1e3, number("damage.steel_density_kg_m3")
    # A rupture opens at least its own bore, whatever the table says.
    length_m = max(length_m, pipe.bore_m)
    volume_m3 = math.pi / 4 * pipe.bore_m**2 * length_m
    energy_j = expansion_energy_j(absolute_pa(pipe.pressure_mpa), volume_m3, number("gas.heat_capacity_ratio"))
    if pipe.ground == "above_ground":
        share, soil_kg = number("fragments.energy_share_above_ground"), 0.0
    else:
        soil_m2 = cover_m2(outer_m, number("fragments.cover_m"), number("fragments.crater_slope"))
        share, soil_kg = number("fragments.energy_share"), soil_m2 * length_m * number("fragments.soil_density_kg_m3")
    model = FragmentModel(
        masses_kg=numbers("fragments.masses_kg"),
        steel_shares=numbers("fragments.steel_shares"),
        steel_density_kg_m3=steel_kg_m3,
        drag_coefficient=number("fragments.drag_coefficient"),
        air_density_kg_m3=number("dispersion.air_density_kg_m3"),
        person_width_m=number("fragments.person_width_m"),
    )
    steel_kg = math.pi * (outer_m - wall_m) * wall_m * length_m * steel_kg_m3
    wave = WaveModel(
        number("blast.tnt_mj_kg") * 1e6,
        tuple(1e6 * factor for factor in numbers("blast.sadovsky_mpa")),
        number("blast.impulse_factor"),
    )
    fragments = thrown(share * energy_j, steel_kg, soil_kg, wall_m, model)
    return Burst(number(f"blast.share_{pipe.ground}") * energy_j, wave, tuple(fragments))
