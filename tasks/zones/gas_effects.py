"""The tables and reaches of each effect of one rupture.

They are remembered, as lines of one size and pressure have the same, in whichever shard they lie.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from pipeqra.models.fire.flames import Fire
from pipeqra.models.fire.thermal_harm import FluxMap, fire_footprint
from pipeqra.models.footprints.footprint import Footprint
from pipeqra.models.footprints.intensity import HEAT_FLUX, LEAST, OVERPRESSURE, intensity_footprint
from pipeqra.models.gas.air_wave import overpressure_pa, wave_radius_m
from pipeqra.models.gas.dispersion import jet_half_width_m, jet_reach_m, plume_radius_m, plume_reach_m
from pipeqra.models.harm.burst_harm import Burst, jets_footprint, plume_footprint, with_burst
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.gas_setup import LEAST_FLOW_KG_S, Setup
from pipeqra.study.parameters.gas_setup import setup_of as setup_of
from pipeqra.tasks.rows.base import Record
from pipeqra.warehouse.codecs import encode_footprint

SUFFOCATION_RATIO = 1.1
"""The reach of suffocating gas is rounded up to a power of this, so that break points share their tables."""
FRAGMENTS, FLAMMABLE = "fragment_kg", "flammable_percent"

Reaches = list[tuple[str, float, float, float]]
"""Effect, level, and the distances along and across the pipe."""


class Effect(NamedTuple):
    """A row of `footprints`, and how far its levels reach. A scaled footprint comes with the row of its `shape`."""

    stored: Record
    reaches: Reaches
    shape: Record | None = None


@lru_cache(maxsize=4096)
def fire_lethality(fire: Fire, burst: Burst, setup: Setup, is_mirrored: bool) -> Effect:
    footprint = _fire_footprint(fire, burst, setup)
    return _lethality(mirrored(footprint) if is_mirrored else footprint, setup)


@lru_cache(maxsize=4096)
def heat_flux(fire: Fire, setup: Setup, is_mirrored: bool) -> Effect:
    footprint, reaches = _flux_footprint(fire, setup)
    return Effect(encode_footprint(mirrored(footprint) if is_mirrored else footprint), reaches)


@lru_cache(maxsize=1024)
def air_wave(burst: Burst, setup: Setup) -> Effect:
    """Its reaches are those of the fragments too."""
    wave, nodes = (burst.wave_energy_j, burst.wave), setup.nodes // 2
    half_m = wave_radius_m(LEAST[OVERPRESSURE], *wave) * (1 + 1 / nodes)
    table = intensity_footprint(
        OVERPRESSURE, lambda x, y: overpressure_pa(np.hypot(x, y), *wave), half_m, half_m, nodes
    )
    circles = [(OVERPRESSURE, level, wave_radius_m(1e3 * level, *wave)) for level in setup.overpressure_levels_kpa]
    circles += [(FRAGMENTS, kind.mass_kg, kind.range_m) for kind in burst.fragments if kind.count]
    return Effect(encode_footprint(table), [(*circle, circle[-1]) for circle in circles])


def unignited(scenario: str, flows_kg_s: tuple[float, float], bore_m: float, burst: Burst, setup: Setup) -> Effect:
    """The lethality of C31 or C41, and the reach of its flammable gas. The wind may carry a plume any way."""
    flows, model = [max(flow, LEAST_FLOW_KG_S) for flow in flows_kg_s], setup.dispersion
    flammable, suffocating = setup.flammable_percent / 100, setup.suffocating_percent / 100
    if scenario == "C31":
        along_m = across_m = plume_reach_m(sum(flows), flammable, model)
        deadly_m = [plume_radius_m(sum(flows), suffocating, model)]
    else:
        along_m = max(jet_reach_m(flow, bore_m, flammable, model) for flow in flows)
        across_m = jet_half_width_m(along_m, model)
        deadly_m = [jet_reach_m(flow, bore_m, suffocating, model) for flow in flows]
    rungs_m = tuple(SUFFOCATION_RATIO ** math.ceil(math.log(reach_m, SUFFOCATION_RATIO)) for reach_m in deadly_m)
    stored, reaches, _ = _gas_lethality(rungs_m, burst, setup)
    return Effect(stored, [*reaches, (FLAMMABLE, setup.flammable_percent, along_m, across_m)])


@lru_cache(maxsize=4096)
def _gas_lethality(reaches_m: tuple[float, ...], burst: Burst, setup: Setup) -> Effect:
    """Of a plume, which has one reach, or of two jets."""
    if len(reaches_m) == 1:
        return _lethality(plume_footprint(reaches_m[0], burst, setup.nodes), setup)
    return _lethality(jets_footprint(reaches_m[0], reaches_m[1], setup.dispersion, burst, setup.nodes), setup)


@lru_cache(maxsize=64)
def _fire_footprint(fire: Fire, burst: Burst, setup: Setup) -> Footprint:
    return with_burst(fire_footprint(fire, setup.air, setup.escape, setup.probit, setup.nodes, setup.strips), burst)


@lru_cache(maxsize=64)
def _flux_footprint(fire: Fire, setup: Setup) -> tuple[Footprint, Reaches]:
    floor_w_m2 = min(LEAST[HEAT_FLUX], 1e3 * min(setup.flux_levels_kw_m2))
    flux = FluxMap(fire, setup.air, floor_w_m2, setup.nodes // 2, setup.strips)
    log_flux = RegularGridInterpolator(
        (flux.along_m, flux.across_m), flux.log_flux, bounds_error=False, fill_value=None
    )

    def flux_w_m2(along_m: Array, across_m: Array) -> Array:
        return np.asarray(np.exp(log_flux((along_m, across_m))))

    footprint = intensity_footprint(HEAT_FLUX, flux_w_m2, flux.along_m[-1], flux.across_m[-1], setup.nodes // 2)
    return footprint, [(HEAT_FLUX, level, *flux.reach_m(1e3 * level)) for level in setup.flux_levels_kw_m2]


def _lethality(footprint: Footprint, setup: Setup) -> Effect:
    reaches = [("lethality", level, *footprint.reach_m(level)) for level in setup.lethality_levels]
    return Effect(encode_footprint(footprint), reaches)


def mirrored(footprint: Footprint) -> Footprint:
    return Footprint(footprint.half_along_m, footprint.half_across_m, footprint.deviate[:, ::-1])
