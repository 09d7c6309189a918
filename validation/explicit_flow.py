"""A closed leg that empties through its end, by explicit finite volumes. It shares no code with the solver."""

import math

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
AIR_PA = 101_325.0


def closed_leg_kg_s(
    times_s: ArrayLike,
    pressure_pa: float,
    sound_m_s: float,
    bore_m: float,
    length_m: float,
    friction: float,
    cells: int,
) -> Array:
    """Isothermal flow from rest, by Rusanov's flux on even cells. The scheme is of first order, and smears the exit."""
    times, cell_m = np.asarray(times_s, dtype=float), length_m / cells
    step_s = 0.2 * cell_m / sound_m_s
    steps = math.ceil(times.max() / step_s) + 1
    density = np.full(cells, pressure_pa / sound_m_s**2)
    flux = _march(density, sound_m_s, step_s / cell_m, step_s * friction / (2 * bore_m), steps)
    return np.asarray(math.pi / 4 * bore_m**2 * np.interp(times, step_s * np.arange(steps), flux))


@njit
def _march(density: Array, c: float, courant: float, drag: float, steps: int) -> Array:
    cells, outside = density.size, AIR_PA / c**2
    flux, mass, momentum, out = np.zeros(cells), np.zeros(cells + 1), np.zeros(cells + 1), np.empty(steps)
    for step in range(steps):
        for i in range(cells):
            # The closed end is a mirror.
            left, left_flux = (density[i - 1], flux[i - 1]) if i else (density[0], -flux[0])
            u, v = left_flux / left, flux[i] / density[i]
            fastest = max(abs(u), abs(v)) + c
            mass[i] = (left_flux + flux[i] - fastest * (density[i] - left)) / 2
            momentum[i] = (
                left_flux * u + flux[i] * v + c * c * (left + density[i]) - fastest * (flux[i] - left_flux)
            ) / 2
        # The invariant u + c·ln ρ carries the last cell to a sonic exit, or to the pressure of the air.
        u = flux[-1] / density[-1]
        at_exit = max(density[-1] * math.exp(min(u / c - 1, 0.0)), outside)
        speed = u + c * math.log(density[-1] / at_exit)
        out[step] = mass[cells] = at_exit * speed
        momentum[cells] = at_exit * (speed**2 + c * c)
        for i in range(cells):
            density[i] -= courant * (mass[i + 1] - mass[i])
            flux[i] -= courant * (momentum[i + 1] - momentum[i])
            flux[i] /= 1 + drag * abs(flux[i]) / density[i]
    return out
