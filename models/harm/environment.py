"""What spilt oil costs the water, the soil and the air."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeqra.models.quantities import Array

DEGREES = ("low", "medium", "high")


@dataclass(frozen=True)
class WaterTariff:
    """Minprirody order 87 of 2009 (secondary): the charge for each mass of oil."""

    masses_kg: Sequence[float]
    charges_rub: Sequence[float]

    def charge_rub(self, mass_kg: Array) -> Array:
        """Interpolated, and in proportion to the mass beyond either end of the table."""
        within_kg = np.clip(mass_kg, self.masses_kg[0], self.masses_kg[-1])
        return np.asarray(np.interp(within_kg, self.masses_kg, self.charges_rub) * mass_kg / within_kg)


def delay_factor(delay_h: float, rule: Sequence[float]) -> float:
    """The factor for a late clean-up. It rises by a step every few hours, then more slowly, up to a cap."""
    first, step, early_h, until_h, late_h, cap = rule
    steps = math.ceil(min(delay_h, until_h) / early_h) - 1 + math.ceil(max(delay_h - until_h, 0) / late_h)
    return min(first + step * max(steps, 0), cap)


def share_to_water(growth: Array) -> Array:
    """A pool that touches water at a share of its size keeps that much on land; the rest flows in (assumed)."""
    return np.asarray(1 - np.minimum(growth, 1) ** 2)


def degree(value: float, low_below: float, high_above: float) -> str:
    return DEGREES[int(value >= low_below) + int(value > high_above)]
