"""View factors of flames of unit length, and the heat that a changing fire gives someone who stands or runs.

A flame of fixed proportions scales with its length, so one table serves every flow. The kernels call each other, so
they stay in one file: Numba's cache watches only this one.
"""

import math
from functools import lru_cache

import numpy as np
from numba import njit

from pipeqra.models.fire.radiation import Air, Cylinder, view_vectors
from pipeqra.models.quantities import Array

TILTS, TILT_STEP_RAD, BEARINGS, RADII = 29, math.radians(3), 37, 65
ALONG_NODES, ACROSS_NODES, ALONG_KNEE, ACROSS_KNEE = 241, 81, 0.5, 0.3
"""A jet's table is even in x/(|x| + knee), so it is finest beside the flame and still reaches to any distance."""
FURTHEST = 0.995
PULSE_S = 60.0
"""Any flux counts for this long, which at a harmless one gives a chance of death below 1e-9."""
_HAZE = Air(0.5, 0.05)
"""Its transmissivity is cut off at no distance that a table holds, so it shows the mean distance of what is seen."""


@lru_cache(maxsize=8)
def crater_table(length_to_diameter: float, strips: int) -> Array:
    """By tilt, bearing from downwind and distance s: φ·s², and lg of the mean distance of the flame that is seen.

    Distances are even in √(1 − R/s), as φ falls like a root from the flame's edge.
    """
    radius = 0.5 / length_to_diameter
    distances = radius / (1 - np.linspace(1e-2, FURTHEST, RADII) ** 2)
    bearings = np.linspace(0, np.pi, BEARINGS)[:, None]
    along, across = distances * np.sin(bearings), distances * np.cos(bearings)
    table = np.empty((TILTS, BEARINGS, RADII, 2))
    for row, tilt in enumerate(TILT_STEP_RAD * np.arange(TILTS)):
        flame = Cylinder(
            (0.0, 0.0, 0.0), (0.0, math.sin(tilt), math.cos(tilt)), (radius, 0.0, 0.0), (0.0, radius, 0.0), 1
        )
        seen, log_distance = _seen(flame, along, across, strips)
        table[row] = np.stack([np.linalg.norm(seen, axis=-1) * distances**2, log_distance], axis=-1)
    return table


@lru_cache(maxsize=8)
def jet_table(diameter_to_length: float, strips: int) -> Array:
    """By place along and across: the vector of φ, that of the flame's base, and lg of the mean distance.

    Both vectors are multiplied by the square of the distance from the flame's middle, plus a tenth.
    """
    radius = diameter_to_length / 2
    evens = np.linspace(-FURTHEST, FURTHEST, ALONG_NODES)[:, None], np.linspace(0, FURTHEST, ACROSS_NODES)
    along, across = np.broadcast_arrays(
        ALONG_KNEE * evens[0] / (1 - np.abs(evens[0])), ACROSS_KNEE * evens[1] / (1 - evens[1])
    )
    shape = (0.0, 0.0, radius), (1.0, 0.0, 0.0), (0.0, radius, 0.0), (0.0, 0.0, radius)
    side, _ = _seen(Cylinder(*shape, 1, 0.0), along + 0.5, across + 1e-4, strips)
    whole, log_distance = _seen(Cylinder(*shape, 1, 1.0), along + 0.5, across + 1e-4, strips)
    spread = (along**2 + across**2 + 0.1)[..., None]
    return np.concatenate([side * spread, (whole - side) * spread, log_distance[..., None]], axis=-1)[None]


def _seen(flame: Cylinder, along: Array, across: Array, strips: int) -> tuple[Array, Array]:
    clear, hazy = (view_vectors(flame, along, across, air, strips) for air in (Air(), _HAZE))
    passed = np.linalg.norm(hazy, axis=-1) / np.maximum(np.linalg.norm(clear, axis=-1), 1e-30)
    return clear, np.where(passed > 0, (_HAZE.intercept - passed) / _HAZE.slope, 0.0)


@njit(cache=True, nogil=True, inline="always", error_model="numpy")
def _crater_w_m2(table: Array, state: Array, k: int, radius: float, slope: float, bearing: float, r_m: float) -> float:
    """A row of `state` is the length, the emissive power, the transmissivity at one length, and the tilt."""
    s = r_m / state[k, 0]
    if s <= radius:
        return float(state[k, 1])
    row = min(state[k, 3] / TILT_STEP_RAD, TILTS - 1.0001)
    column = min(max((math.sqrt(1 - radius / s) - 1e-2) / (FURTHEST - 1e-2), 0.0), 0.99999) * (RADII - 1)
    t, b, c = np.uint64(row), np.uint64(bearing), np.uint64(column)
    one, by_tilt, by_bearing, by_column = np.uint64(1), row - t, bearing - b, column - c
    factor = log_distance = 0.0
    for i, tilt_share in ((t, 1 - by_tilt), (t + one, by_tilt)):
        for j, share in ((b, tilt_share * (1 - by_bearing)), (b + one, tilt_share * by_bearing)):
            factor += share * (table[i, j, c, 0] + by_column * (table[i, j, c + one, 0] - table[i, j, c, 0]))
            log_distance += share * (table[i, j, c, 1] + by_column * (table[i, j, c + one, 1] - table[i, j, c, 1]))
    return float(state[k, 1] * factor / (s * s) * min(max(state[k, 2] - slope * log_distance, 0.0), 1.0))


@njit(cache=True, nogil=True, inline="always", error_model="numpy")
def _jets_w_m2(table: Array, state: Array, k: int, radius: float, slope: float, x_m: float, y_m: float) -> float:
    """A row of `state` has, for the forward jet and then the backward one, the same with the bare share of its base."""
    along = across = up = 0.0
    for first, sign in ((0, 1.0), (4, -1.0)):
        per_m = 1 / state[k, first]
        x, y = sign * x_m * per_m - 0.5, abs(y_m) * per_m
        if abs(x) <= 0.5 and y <= radius:
            return float(max(state[k, 1], state[k, 5]))
        row = (min(max(x / (abs(x) + ALONG_KNEE) / FURTHEST, -1.0), 0.99999) + 1) * ((ALONG_NODES - 1) / 2)
        column = min(y / (y + ACROSS_KNEE) / FURTHEST, 0.99999) * (ACROSS_NODES - 1)
        i, j, one = np.uint64(row), np.uint64(column), np.uint64(1)
        a, b, bare = row - i, column - j, state[k, first + 3]
        own_along = own_across = own_up = log_distance = 0.0
        for m, n, share in (
            (i, j, (1 - a) * (1 - b)),
            (i, j + one, (1 - a) * b),
            (i + one, j, a * (1 - b)),
            (i + one, j + one, a * b),
        ):
            own_along += share * (table[0, m, n, 0] + bare * table[0, m, n, 3])
            own_across += share * (table[0, m, n, 1] + bare * table[0, m, n, 4])
            own_up += share * (table[0, m, n, 2] + bare * table[0, m, n, 5])
            log_distance += share * table[0, m, n, 6]
        passed = min(max(state[k, first + 2] - slope * log_distance, 0.0), 1.0)
        scale = state[k, first + 1] * passed / (x * x + y * y + 0.1)
        along, across, up = along + sign * scale * own_along, across + scale * own_across, up + scale * own_up
    return math.sqrt(along**2 + across**2 + up**2)


@njit(cache=True, nogil=True, error_model="numpy")
def heat_on_the_way(
    table: Array,
    state: Array,
    time_s: Array,
    flame: tuple[float, float, float, float],
    along_m: Array,
    across_m: Array,
    escape: tuple[float, float, float, float],
    exponent: float,
) -> Array:
    """∫ q^exponent dt for someone who starts at each point; with a single time, q itself.

    `state` has a row for each time, among which is the end of the reaction. `flame` is the radius over the length,
    the slope of the transmissivity, and the two ends of the stretch of the axis from whose nearest point people run.
    Whoever can run is out of danger at the safe flux; whoever still stands, only at the harmless one.
    """
    (radius, slope, back_m, forward_m), (reaction_s, speed_m_s, safe_w_m2, harmless_w_m2) = flame, escape
    out, is_crater = np.empty(along_m.size), state.shape[1] == 4
    log_safe, log_harmless = math.log(max(safe_w_m2, 1e-30)), math.log(max(harmless_w_m2, 1e-30))
    for i in range(along_m.size):
        x, y = along_m[i], across_m[i]
        dx = x - min(max(x, back_m), forward_m)
        away_m = math.hypot(dx, y)
        to_x, to_y = (dx / away_m, y / away_m) if away_m else (0.0, 1.0)
        bearing = math.acos(to_y) / math.pi * (BEARINGS - 1.00001) if is_crater else 0.0
        total = here = power = 0.0
        for k in range(time_s.size):
            run_m = speed_m_s * max(time_s[k] - reaction_s, 0.0)
            if is_crater:
                flux = _crater_w_m2(table, state, k, radius, slope, bearing, away_m + run_m)
            else:
                flux = _jets_w_m2(table, state, k, radius, slope, x + run_m * to_x, y + run_m * to_y)
            if exponent == 1 and not speed_m_s and not safe_w_m2:
                # Seen from one place the flux changes slowly, and the trapezoid rule spares a logarithm and a power.
                total, power = total + (time_s[k] - time_s[max(k - 1, 0)]) * (power + flux) / 2, flux
                continue
            there = math.log(max(flux, 1e-3))
            share = 1.0
            if speed_m_s and time_s[k] >= reaction_s:
                is_safe = there <= log_safe
                if is_safe and time_s[k] > reaction_s:
                    share = (here - log_safe) / (here - there)
            else:
                is_safe = time_s[k] >= PULSE_S and there <= log_harmless
                if is_safe and here > log_harmless:
                    share = (here - log_harmless) / (here - there)
            # The flux is exponential over a step, so the step's dose is the logarithmic mean of its ends.
            fall = exponent * share * (here - there)
            following = math.exp(exponent * here - fall) if k else math.exp(exponent * there)
            if k:
                total += (
                    share * (time_s[k] - time_s[k - 1]) * (power if abs(fall) < 1e-6 else (power - following) / fall)
                )
            here, power = there, following
            if is_safe:
                break
        out[i] = total if time_s.size > 1 else power
    return out
