"""From a fire to its footprint: the flux on the ground, the dose of someone who runs, and the probit."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit

from pipeqra.models.fire.flames import Fire
from pipeqra.models.fire.radiation import Air, heat_flux_w_m2
from pipeqra.models.footprints.footprint import DEVIATE_LIMIT, NEAR_CERTAIN, Footprint, centred_axes, extent_m
from pipeqra.models.quantities import Array

SLOWEST_M_S = 1e-3
"""The dose is summed by the metre, so whoever cannot move is given this speed."""
DOSE_EXPONENT = 4 / 3


@dataclass(frozen=True)
class Probit:
    """Pr = intercept + slope·ln D, with the dose D in (W/m²)^(4/3)·s."""

    intercept: float
    slope: float


@dataclass(frozen=True)
class Escape:
    """A person stands, then runs straight away from the fire's core until the flux is safe.

    The fire norms take the flux of the starting point for the whole way; that is `is_flux_steady`.
    """

    reaction_s: float
    speed_m_s: float
    safe_flux_w_m2: float
    is_flux_steady: bool = False


def thermal_deviate(dose: Array, probit: Probit) -> Array:
    """Pr − 5, so that the probability of death is Φ of it (СТО Газпром 2-2.3-351-2009, as presented by VNIIGAZ)."""
    return np.asarray(probit.intercept + probit.slope * np.log(np.maximum(dose, 1e-30)) - 5)


class FluxMap:
    """The logarithm of a fire's heat flux, on a grid that holds all of it above `floor_w_m2`.

    Columns crowd toward the axis, as the square of their number, because a jet is thin beside its zone.
    """

    def __init__(self, fire: Fire, air: Air, floor_w_m2: float, nodes: int, strips: int) -> None:
        self.fire, self._air, self._strips = fire, air, strips
        self._is_mirrored = fire.is_mirrored(0), fire.is_mirrored(1)
        # No part of a flame is further from the break than this, nor radiates more than its whole surface.
        size_m = fire.length_m + fire.diameter_m
        surface_m2 = len(fire.flames) * fire.diameter_m * size_m
        bound_m = size_m + math.sqrt(fire.emissive_power_w_m2 * surface_m2 / (math.pi * floor_w_m2))
        bounds_m = np.array([bound_m + max(abs(flame.base[0]) for flame in fire.flames), bound_m])
        self._tabulate(bounds_m[0], bounds_m[1], min(nodes // 2, 16))
        half_along_m, half_across_m = np.minimum(bounds_m, np.array(self.reach_m(floor_w_m2)) + bounds_m / 8)
        self._tabulate(half_along_m, half_across_m, nodes)

    def _tabulate(self, half_along_m: float, half_across_m: float, nodes: int) -> None:
        unit = np.linspace(-1, 1, 2 * nodes + 1)
        self.along_m, self.across_m = half_along_m * unit, half_across_m * unit * np.abs(unit)
        x, y = self.along_m[:, None], self.across_m[None, :]
        flux = self._on_grid(
            lambda xs, ys: heat_flux_w_m2(self.fire.flames, xs[:, None], ys, self._air, self._strips),
            self.along_m,
            self.across_m,
        )
        flux[self.fire.covers(x, y)] = self.fire.emissive_power_w_m2
        self.log_flux: Array = np.log(np.maximum(flux, 1e-3))

    def _on_grid(self, compute: Callable[[Array, Array], Array], *axes: Array) -> Array:
        """Where the fire and an axis of the grid are both symmetric, half is computed and mirrored."""
        skipped = [
            axis.size // 2 * (is_mirrored and axis.size % 2 and bool(np.abs(axis + axis[::-1]).max() < 1e-9))
            for axis, is_mirrored in zip(axes, self._is_mirrored, strict=True)
        ]
        half = compute(axes[0][skipped[0] :], axes[1][skipped[1] :])
        return np.pad(half, [(count, 0) for count in skipped], "reflect")

    def reach_m(self, flux_w_m2: float) -> tuple[float, float]:
        """How far from the break a flux extends, along the pipe and across it."""
        return extent_m(self.along_m, self.across_m, self.log_flux, math.log(flux_w_m2))

    def dose(self, along_m: Array, across_m: Array, escape: Escape) -> Array:
        """D = ∫ q^(4/3) dt for a person who starts at each node of a grid."""
        step_m = min(self.along_m[-1], self.across_m[-1]) / (self.along_m.size // 2)
        half_m, core_m = (self.along_m[-1], self.across_m[-1]), self.fire.core_m
        run = (
            escape.reaction_s,
            max(escape.speed_m_s, SLOWEST_M_S),
            math.log(escape.safe_flux_w_m2),
            escape.is_flux_steady,
        )
        return self._on_grid(lambda x, y: _dose(self.log_flux, half_m, core_m, x, y, run, step_m), along_m, across_m)


def fire_footprint(fire: Fire, air: Air, escape: Escape, probit: Probit, nodes: int, strips: int) -> Footprint:
    """The probability of death around a fire, on `nodes` cells to each side of the break. It is 1 in the flame."""
    harmless_dose = math.exp((5 - DEVIATE_LIMIT - probit.intercept) / probit.slope)
    harmless_w_m2 = (harmless_dose / max(escape.reaction_s, 1e-3)) ** (1 / DOSE_EXPONENT)
    flux = FluxMap(fire, air, min(escape.safe_flux_w_m2, harmless_w_m2), 3 * nodes // 4, strips)

    def tabulate(half_along_m: float, half_across_m: float, count: int) -> Footprint:
        along_m, across_m = centred_axes(half_along_m, half_across_m, (2 * count + 1, 2 * count + 1))
        deviate = np.minimum(thermal_deviate(flux.dose(along_m, across_m, escape), probit), NEAR_CERTAIN)
        deviate[fire.covers(along_m[:, None], across_m[None, :])] = DEVIATE_LIMIT
        return Footprint(half_along_m, half_across_m, deviate.clip(-DEVIATE_LIMIT, DEVIATE_LIMIT).astype(np.float32))

    # A rough pass finds where harm ends, so that the fine one spends its nodes there.
    rough = tabulate(flux.along_m[-1], flux.across_m[-1], 24)
    along_m, across_m = extent_m(*rough.axes(), rough.deviate.astype(float), -DEVIATE_LIMIT + 1e-3)
    return tabulate(along_m + rough.half_along_m / 24, across_m + rough.half_across_m / 24, nodes)


@njit(cache=True, nogil=True)
def _log_flux_at(table: Array, half_m: tuple[float, float], x: float, y: float) -> float:
    if abs(x) >= half_m[0] or abs(y) >= half_m[1]:
        return -50.0
    nodes = table.shape[0] // 2
    row = nodes * (1 + x / half_m[0])
    level = nodes * math.sqrt(abs(y) / half_m[1])
    i, k = min(int(row), 2 * nodes - 1), min(int(level), nodes - 1)
    side = 1 if y >= 0 else -1
    j, a, b = nodes + side * k, row - i, (level**2 - k**2) / (2 * k + 1)
    return float(
        (1 - a) * ((1 - b) * table[i, j] + b * table[i, j + side])
        + a * ((1 - b) * table[i + 1, j] + b * table[i + 1, j + side])
    )


@njit(cache=True, nogil=True)
def _dose(
    table: Array,
    half_m: tuple[float, float],
    core_m: tuple[float, float],
    along_m: Array,
    across_m: Array,
    escape: tuple[float, float, float, bool],
    step_m: float,
) -> Array:
    reaction_s, speed_m_s, log_safe, is_steady = escape
    out = np.empty((along_m.size, across_m.size))
    for i in range(along_m.size):
        for j in range(across_m.size):
            x, y = along_m[i], across_m[j]
            dx, dy = x - min(max(x, core_m[0]), core_m[1]), y
            if dx == 0 and dy == 0:
                dy = 1.0
            scale = step_m / math.hypot(dx, dy)
            here = _log_flux_at(table, half_m, x, y)
            power = math.exp(DOSE_EXPONENT * here)
            dose = reaction_s * power
            while here > log_safe:
                x, y = x + scale * dx, y + scale * dy
                there = _log_flux_at(table, half_m, x, y)
                share = 1.0 if there > log_safe else (here - log_safe) / (here - there)
                # The flux is exponential over a step, so the step's dose is the logarithmic mean of its ends.
                fall = 0.0 if is_steady else DOSE_EXPONENT * share * (here - there)
                following = power * math.exp(-fall)
                dose += share * step_m / speed_m_s * (power if abs(fall) < 1e-9 else (power - following) / fall)
                here, power = there, following
            out[i, j] = dose
    return out
