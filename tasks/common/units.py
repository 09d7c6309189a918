"""Tables hold gauge pressures in MPa; the models take absolute ones in Pa."""

from typing import TypeVar

from pipeqra.models.quantities import ATMOSPHERE_PA, Array

Quantity = TypeVar("Quantity", float, Array)


def absolute_pa(gauge: Quantity) -> Quantity:
    return gauge * 1e6 + ATMOSPHERE_PA


def gauge_mpa(absolute: Quantity) -> Quantity:
    return (absolute - ATMOSPHERE_PA) / 1e6
