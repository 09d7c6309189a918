"""All that one pool can do: its three footprints, its flames, and the reach of each level."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from pipeqra.models.fire.pool_fire import PoolFire, PoolFireModel
from pipeqra.models.fire.radiation import Air
from pipeqra.models.fire.thermal_harm import DOSE_EXPONENT, Escape, Probit
from pipeqra.models.footprints.exposure import CERTAIN
from pipeqra.models.footprints.footprint import DEVIATE_LIMIT, Footprint, level_crossings
from pipeqra.models.footprints.intensity import HEAT_FLUX, LEAST, OVERPRESSURE, intensity_footprint
from pipeqra.models.harm.spill_harm import Reach, blast_radii_m, circle, explosion_footprint, reach, spill_footprint
from pipeqra.models.oil.liquid import Liquid
from pipeqra.models.oil.pool import Pool
from pipeqra.models.oil.vapour_cloud import CloudModel, deflagration, flash_radius_m
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.fluids import liquid
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.common.spills import cloud_model
from pipeqra.tasks.rows.base import Record
from pipeqra.warehouse.codecs import encode_footprint

PARAMETERS = [
    "liquid",
    "pool_fire",
    "cloud",
    "harm.zone_lethality",
    "numerics.footprint_nodes",
    "numerics.flame_strips",
]


@dataclass(frozen=True)
class Setup:
    liquid: Liquid
    fire: PoolFireModel
    cloud: CloudModel
    nodes: int
    lethality_levels: tuple[float, ...]
    flux_levels_kw_m2: tuple[float, ...]
    overpressure_levels_kpa: tuple[float, ...]


@dataclass(frozen=True)
class Effects:
    """`reaches` has a row (along, across, from the edge) for each of `levels`, which are (outcome, effect, level).

    `flame` is the length, the diameter, the tilt in degrees and the emissive power in kW/m², in wind.
    """

    footprints: dict[str, Record]
    intensities: dict[str, Record]
    levels: list[tuple[str, str, float]]
    reaches: Array
    flame: Array


@lru_cache(maxsize=8192)
def effects(pool: Pool, vapour_kg: float, setup: Setup) -> Effects:
    blaze, fluxes = _burning(pool.area_m2, pool.axis_ratio, setup)
    flash_m = flash_radius_m(vapour_kg, setup.liquid, setup.cloud)
    footprints = {
        "pool_fire": _fire_footprint(pool, setup, setup.fire.escape),
        "flash_fire": spill_footprint(pool, flash_m, None, circle(0), setup.nodes),
        "explosion": explosion_footprint(pool, flash_m, vapour_kg, setup.cloud, setup.nodes),
    }
    found = {
        (outcome, "lethality", level): _lethal(pool, footprint, level)
        for outcome, footprint in footprints.items()
        for level in setup.lethality_levels
    }
    for level, outline in zip(setup.flux_levels_kw_m2, fluxes, strict=True):
        found["pool_fire", "heat_flux_kw_m2", level] = reach(pool, *outline)
    levels_kpa = setup.overpressure_levels_kpa
    for level, radius_m in zip(
        levels_kpa, blast_radii_m(vapour_kg, setup.cloud, [1e3 * p for p in levels_kpa]), strict=True
    ):
        found["explosion", "overpressure_kpa", level] = reach(pool, *circle(radius_m))
    fire = blaze.windy
    return Effects(
        {outcome: encode_footprint(footprint) for outcome, footprint in footprints.items()},
        _intensities(pool, blaze, vapour_kg, setup),
        list(found),
        np.array([(r.along_m, r.across_m, r.from_edge_m) for r in found.values()]),
        np.array([fire.length_m, fire.diameter_m, math.degrees(fire.tilt_rad), fire.emissive_power_w_m2 / 1e3]),
    )


@lru_cache(maxsize=8192)
def escaped_fire(pool: Pool, setup: Setup, escape: Escape) -> Record:
    """The stored footprint of the pool fire for another way of escape. Nobody outruns a flash fire or a blast."""
    return encode_footprint(_fire_footprint(pool, setup, escape))


def _fire_footprint(pool: Pool, setup: Setup, escape: Escape) -> Footprint:
    harm, harm_m, fatal = _harm(pool.area_m2, pool.axis_ratio, setup, escape)
    return spill_footprint(
        pool, 0.0, lambda x, y: harm((x, y)), harm_m, setup.nodes, fatal and (lambda x, y: fatal((x, y)))
    )


@lru_cache(maxsize=1024)
def _harm(area_m2: float, axis_ratio: float, setup: Setup, escape: Escape) -> tuple[Any, tuple[Array, Array], Any]:
    fire, _ = _burning(area_m2, axis_ratio, setup)
    harm = fire.deviate(escape)
    return harm, level_crossings(harm.grid[0], harm.grid[1], harm.values, -DEVIATE_LIMIT), fire.fatal_deviate()


@lru_cache(maxsize=1024)
def _burning(area_m2: float, axis_ratio: float, setup: Setup) -> tuple[PoolFire, list[tuple[Array, Array]]]:
    """The fire in the pool's own frame, which is the same whichever way the pool lies."""
    fire = PoolFire(
        Pool(area_m2, axis_ratio), setup.liquid, setup.fire, min(1e3 * min(setup.flux_levels_kw_m2), LEAST[HEAT_FLUX])
    )
    return fire, [fire.flux_outline_m(1e3 * level) for level in setup.flux_levels_kw_m2]


def _intensities(pool: Pool, blaze: PoolFire, vapour_kg: float, setup: Setup) -> dict[str, Record]:
    def overpressure_pa(major_m: Array, minor_m: Array) -> Array:
        return deflagration(np.hypot(major_m, minor_m), vapour_kg, setup.cloud)[0]

    [blast_m] = blast_radii_m(vapour_kg, setup.cloud, [LEAST[OVERPRESSURE]])
    found = {}
    for effect, intensity, outline in (
        (HEAT_FLUX, blaze.flux_w_m2, blaze.flux_outline_m(LEAST[HEAT_FLUX])),
        (OVERPRESSURE, overpressure_pa, circle(blast_m)),
    ):
        if (extent := reach(pool, *outline)).along_m:
            table = partial(_in_pipe_frame, pool, intensity)
            found[effect] = encode_footprint(
                intensity_footprint(effect, table, extent.along_m, extent.across_m, setup.nodes // 2)
            )
    return found


def _in_pipe_frame(pool: Pool, intensity: Callable[[Array, Array], Array], along_m: Array, across_m: Array) -> Array:
    return intensity(*pool.own_frame(along_m, across_m))


def _lethal(pool: Pool, footprint: Footprint, level: float) -> Reach:
    return reach(pool, *pool.own_frame(*footprint.outline_m(level)))


def setup_of(values: Values, product: str, is_tank_farm: bool) -> Setup:
    def own(name: str) -> float:
        return values.number(f"pool_fire.{name}")

    calm, windy, smoke = (values.numbers(f"pool_fire.{n}") for n in ("calm_length", "windy_length", "smoke_formula"))
    nodes = round(values.number("numerics.footprint_nodes"))
    fire = PoolFireModel(
        calm=(calm[0], calm[1]),
        windy=(windy[0], windy[1]),
        wind_exponent=own("wind_exponent"),
        air_density_kg_m3=own("air_density_kg_m3"),
        smoke=(smoke[0] * 1e3, smoke[1] * 1e3, smoke[2]) if own("use_smoke_formula") else None,
        wind_m_s=own("wind_m_s"),
        calm_share=own("calm_share"),
        air=Air(extinction_per_m=own("extinction_per_m")),
        escape=Escape(own("reaction_s"), own("escape_speed_m_s"), own("safe_flux_kw_m2") * 1e3, is_flux_steady=True),
        # The norm's probit takes kW/m².
        probit=Probit(
            own("probit_intercept") - own("probit_slope") * DOSE_EXPONENT * math.log(1e3), own("probit_slope")
        ),
        nodes=nodes // 2,
        strips=max(4, round(values.number("numerics.flame_strips") / 2)),
        fatal_flux_w_m2=own("fatal_flux_kw_m2") * 1e3,
    )
    return Setup(
        liquid(values, product),
        fire,
        cloud_model(values, is_tank_farm),
        nodes,
        (values.number("harm.zone_lethality"), CERTAIN),
        tuple(sorted(set(values.numbers("pool_fire.flux_levels_kw_m2")))),
        tuple(sorted(set(values.numbers("cloud.overpressure_levels_kpa")))),
    )
