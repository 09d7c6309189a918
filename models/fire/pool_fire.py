"""A pool fire, after MChS order 533 and СП 12.13130 (secondary): its flames, its flux and its lethality."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.special import ndtr, ndtri

from pipeqra.models.fire.flames import Fire
from pipeqra.models.fire.radiation import Air, Cylinder
from pipeqra.models.fire.thermal_harm import DOSE_EXPONENT, Escape, FluxMap, Probit, thermal_deviate
from pipeqra.models.footprints.footprint import DEVIATE_LIMIT, level_crossings
from pipeqra.models.oil.liquid import Liquid
from pipeqra.models.oil.pool import Pool
from pipeqra.models.quantities import GRAVITY_M_S2, Array

MOST_CYLINDERS = 40
LEAST_SPEED_M_S = 1e-3
"""Someone who cannot move takes this, and so dies wherever the flux is above the safe one."""
LEAST_PROBABILITY = 1e-12


@dataclass(frozen=True)
class PoolFireModel:
    """L/d = factor·(m′/(ρ_air·√(g·d)))^exponent, in wind times u*^wind_exponent.

    `smoke` holds the three constants of Ef = bright·e^(−k·d) + smoky·(1 − e^(−k·d)), if that replaces the table.
    """

    calm: tuple[float, float]
    windy: tuple[float, float]
    wind_exponent: float
    air_density_kg_m3: float
    smoke: tuple[float, float, float] | None
    wind_m_s: float
    calm_share: float
    air: Air
    escape: Escape
    probit: Probit
    nodes: int
    strips: int
    fatal_flux_w_m2: float = math.inf


def emissive_power_w_m2(diameter_m: float, liquid: Liquid, model: PoolFireModel) -> float:
    if model.smoke is None:
        return float(np.interp(diameter_m, liquid.emissive_diameters_m, liquid.emissive_power_w_m2))
    bright, smoky, per_m = model.smoke
    return smoky + (bright - smoky) * math.exp(-per_m * diameter_m)


def pool_flames(pool: Pool, liquid: Liquid, model: PoolFireModel, wind_m_s: tuple[float, float]) -> Fire:
    """In the pool's own frame. A long pool is a row of cylinders of the same total area, none screening another."""
    count = min(math.floor(pool.axis_ratio + 0.5), MOST_CYLINDERS)
    radius_m = math.sqrt(pool.area_m2 / (math.pi * count))
    diameter_m, speed_m_s = 2 * radius_m, math.hypot(*wind_m_s)
    burning = liquid.burning_kg_m2_s / (model.air_density_kg_m3 * math.sqrt(GRAVITY_M_S2 * diameter_m))
    wind = speed_m_s / (liquid.burning_kg_m2_s * GRAVITY_M_S2 * diameter_m / liquid.vapour_density_kg_m3) ** (1 / 3)
    if wind < 1:
        length_m, tilt = diameter_m * model.calm[0] * burning ** model.calm[1], 0.0
    else:
        length_m = diameter_m * model.windy[0] * burning ** model.windy[1] * wind**model.wind_exponent
        tilt = math.acos(wind**-0.5)
    lean_m = length_m * math.sin(tilt) / max(speed_m_s, 1e-9)
    axis = (lean_m * wind_m_s[0], lean_m * wind_m_s[1], length_m * math.cos(tilt))
    emissive = emissive_power_w_m2(diameter_m, liquid, model)
    end_m = max(pool.half_axes_m[0] - radius_m, 0) if count > 1 else 0.0
    flames = tuple(
        Cylinder((float(x), 0.0, 0.0), axis, (radius_m, 0.0, 0.0), (0.0, radius_m, 0.0), emissive)
        for x in np.linspace(-end_m, end_m, count)
    )
    return Fire(flames, (-end_m, end_m), length_m, diameter_m, tilt, emissive)


class PoolFire:
    """One pool's fire in calm air and in winds from four sides, in the pool's own frame."""

    def __init__(self, pool: Pool, liquid: Liquid, model: PoolFireModel, least_flux_w_m2: float) -> None:
        self._model = model
        self._floor_w_m2 = floor_w_m2 = min(least_flux_w_m2, model.escape.safe_flux_w_m2)
        winds = ((0.0, 0.0), (model.wind_m_s, 0.0), (0.0, model.wind_m_s))
        self._maps = [
            FluxMap(pool_flames(pool, liquid, model, wind), model.air, floor_w_m2, model.nodes, model.strips)
            for wind in winds
        ]
        self.calm, self.windy = self._maps[0].fire, self._maps[2].fire

    def flux_outline_m(self, flux_w_m2: float) -> tuple[Array, Array]:
        """Points on the contours of a flux, in every wind."""
        found = [level_crossings(m.along_m, m.across_m, m.log_flux, math.log(flux_w_m2)) for m in self._maps]
        x, y = (np.concatenate(part) for part in zip(*found, strict=True))
        return np.r_[x, -x], np.r_[y, -y]

    def flux_w_m2(self, major_m: Array, minor_m: Array) -> Array:
        """The flux in the worst wind, at points of the pool's frame."""
        points = np.abs(major_m), np.abs(minor_m)
        tables = (
            RegularGridInterpolator((m.along_m, m.across_m), m.log_flux, bounds_error=False, fill_value=0)
            for m in self._maps
        )
        return np.asarray(np.exp(np.max([table(points) for table in tables], axis=0)))

    def deviate(self, escape: Escape | None = None) -> RegularGridInterpolator:
        """The deviate of the probability of death, averaged over the winds, at points of the pool's frame.

        It is for the model's own person unless `escape` is given. A long wait harms beyond the safe flux too, as far
        as the least flux that the fire was made for.
        """
        model, escape = self._model, escape or self._model.escape
        escape = replace(escape, speed_m_s=max(escape.speed_m_s, LEAST_SPEED_M_S))
        harmless_dose = math.exp((5 - DEVIATE_LIMIT - model.probit.intercept) / model.probit.slope)
        harmless_w_m2 = (harmless_dose / max(escape.reaction_s, 1e-3)) ** (1 / DOSE_EXPONENT)
        x, y = self._axes(min(escape.safe_flux_w_m2, max(harmless_w_m2, self._floor_w_m2)))
        return self._over_winds(x, y, [ndtr(thermal_deviate(m.dose(x, y, escape), model.probit)) for m in self._maps])

    def fatal_deviate(self) -> RegularGridInterpolator | None:
        """The same for the flux that nobody survives, indoors or out. None if the flame is too dull to give it."""
        fatal_w_m2 = self._model.fatal_flux_w_m2
        if max(flux.log_flux.max() for flux in self._maps) < math.log(fatal_w_m2):
            return None
        x, y = self._axes(fatal_w_m2)
        tables = (
            RegularGridInterpolator((m.along_m, m.across_m), m.log_flux, bounds_error=False, fill_value=0)
            for m in self._maps
        )
        is_fatal = (table((x[:, None], y)) >= math.log(fatal_w_m2) for table in tables)
        return self._over_winds(x, y, [np.asarray(own, dtype=np.float64) for own in is_fatal])

    def _axes(self, least_w_m2: float) -> tuple[Array, Array]:
        half_m = np.max([flux.reach_m(least_w_m2) for flux in self._maps], axis=0)
        half_m = 1.1 * np.maximum(half_m, (self.calm.core_m[1] + self.calm.diameter_m / 2, self.calm.diameter_m / 2))
        x, y = (np.linspace(-half, half, 3 * self._model.nodes + 1) for half in half_m)
        return x, y

    def _over_winds(self, x: Array, y: Array, probabilities: list[Array]) -> RegularGridInterpolator:
        (calm, along, across), calm_share = probabilities, self._model.calm_share
        windy = (along + along[::-1] + across + across[:, ::-1]) / 4
        deviate = ndtri((calm_share * calm + (1 - calm_share) * windy).clip(LEAST_PROBABILITY, 1 - LEAST_PROBABILITY))
        deviate[[0, -1]] = deviate[:, [0, -1]] = ndtri(LEAST_PROBABILITY)
        return RegularGridInterpolator((x, y), deviate, bounds_error=False, fill_value=-2 * DEVIATE_LIMIT)
