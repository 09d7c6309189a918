"""The state of natural gas in a line. Pressures are absolute."""

from dataclasses import dataclass

import numpy as np

from pipeqra.models.quantities import Array


@dataclass(frozen=True)
class Gas:
    heat_capacity_ratio: float
    gas_constant_j_kg_k: float
    standard_density_kg_m3: float
    temperature_k: float
    linear_compressibility_limit_pa: float
    compressibility_blend_pa: float


def compressibility(pressure_pa: Array, gas: Gas) -> Array:
    """The compressibility factor Z.

    Up to the gas's limit this is the correlation of the design norms for trunk gas lines (secondary), which is
    linear in pressure: it is 6% below methane's Z at 12 MPa and 30% below at 22. Above the limit it fades into
    Dranchuk and Abou-Kassem's equation, so that density has no jump.
    """
    reduced_pressure = pressure_pa / (0.1773e6 * (26.831 - gas.standard_density_kg_m3))
    t = gas.temperature_k / (155.24 * (0.564 + gas.standard_density_kg_m3))
    linear: Array = 1 - 0.0241 * reduced_pressure / (1 - 1.68 * t + 0.78 * t**2 + 0.0107 * t**3)
    share = np.clip((pressure_pa - gas.linear_compressibility_limit_pa) / gas.compressibility_blend_pa, 0, 1)
    if not np.any(share):
        return linear
    return np.asarray((1 - share) * linear + share * _dranchuk_abou_kassem(reduced_pressure, t))


def _dranchuk_abou_kassem(reduced_pressure: Array, t: float) -> Array:
    """Z from Dranchuk and Abou-Kassem's fit to the Standing-Katz chart (secondary), by the secant method."""
    first = 0.3265 - 1.07 / t - 0.5339 / t**3 + 0.01569 / t**4 - 0.05165 / t**5
    tail = -0.7361 / t + 0.1844 / t**2

    def excess(z: Array) -> Array:
        rho = 0.27 * reduced_pressure / (z * t)
        fitted = 1 + first * rho + (0.5475 + tail) * rho**2 - 0.1056 * tail * rho**5
        fitted += 0.6134 * (1 + 0.721 * rho**2) * rho**2 / t**3 * np.exp(-0.721 * rho**2)
        return np.asarray(fitted - z)

    last, z = np.full_like(reduced_pressure, 1.0), np.full_like(reduced_pressure, 0.8)
    before = excess(last)
    for _ in range(40):
        now = excess(z)
        step = now * (z - last) / np.where(now == before, np.inf, before - now)
        last, z, before = z, (z + step.clip(-0.1, 0.1)).clip(0.2, 2.0), now
        if np.abs(step).max() < 1e-10:
            break
    return z


def density_kg_m3(pressure_pa: Array, gas: Gas) -> Array:
    """ρ = P/(Z·R·T)."""
    return pressure_pa / (compressibility(pressure_pa, gas) * gas.gas_constant_j_kg_k * gas.temperature_k)


def pressure_along_pa(start_pa: float, end_pa: float, share: Array) -> Array:
    """Pressure at a share of the way along a span in steady flow: P = √(P1² − (P1² − P2²)·x/L) (secondary)."""
    return np.sqrt(start_pa**2 - (start_pa**2 - end_pa**2) * share)


def mean_pressure_pa(start_pa: Array, end_pa: Array) -> Array:
    """The mean of `pressure_along_pa` over the span: ⅔(P1 + P2²/(P1 + P2))."""
    return 2 / 3 * (start_pa + end_pa**2 / (start_pa + end_pa))


def inventory_kg(start_pa: Array, end_pa: Array, volume_m3: Array | float, gas: Gas) -> Array:
    """The gas in a span: M = P_mean·V/(Z·R·T)."""
    return density_kg_m3(mean_pressure_pa(start_pa, end_pa), gas) * volume_m3
