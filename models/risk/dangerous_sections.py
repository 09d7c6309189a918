"""Dangerous sections (ПОУ): the stretches of a line from which an accident reaches something that matters."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from pipeqra.models.quantities import Array, Indices

TOUCH_M = 1e-3


@dataclass(frozen=True)
class CriticalDistance:
    """H_кр at the reference pressure and size."""

    reference_m: float
    reference_pressure_pa: float
    reference_size_mm: float

    def metres(self, gauge_pressure_pa: float, nominal_size_mm: float) -> float:
        """H_кр = 500·√(P/10 MPa)·DN/1400 m. The root and the units are inferred from VNIIGAZ's slide (assumed)."""
        pressure_ratio = gauge_pressure_pa / self.reference_pressure_pa
        return self.reference_m * math.sqrt(pressure_ratio) * nominal_size_mm / self.reference_size_mm


@dataclass
class Stretch:
    start_m: float
    end_m: float
    objects: set[str] = field(default_factory=set)


def deadly_rows(breaks: Indices, deaths: Array) -> Indices:
    """Of rows that each give a break point and the deaths in one place, those that make the point dangerous.

    It is so if they add up to one death. That is put down to each place that loses as many, and to the worst hit.
    """
    most = np.zeros(breaks.max(initial=-1) + 1)
    np.maximum.at(most, breaks, deaths)
    return np.flatnonzero((np.bincount(breaks, deaths)[breaks] >= 1) & (deaths >= np.minimum(most[breaks], 1)))


def merge(stretches: Iterable[Stretch]) -> list[Stretch]:
    """Stretches that overlap or touch become one, because one accident there harms all their objects."""
    merged: list[Stretch] = []
    for stretch in sorted(stretches, key=lambda s: s.start_m):
        if merged and stretch.start_m <= merged[-1].end_m + TOUCH_M:
            merged[-1].end_m = max(merged[-1].end_m, stretch.end_m)
            merged[-1].objects |= stretch.objects
        else:
            merged.append(Stretch(stretch.start_m, stretch.end_m, set(stretch.objects)))
    return merged
