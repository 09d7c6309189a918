"""Dangerous sections (ПОУ): the stretches of a line from which an accident reaches something that matters."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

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
