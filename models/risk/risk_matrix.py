"""The frequency-severity matrix of Rostekhnadzor's order 188 of 2015, as Shotsky (2020) gives it."""

from bisect import bisect_right
from collections.abc import Sequence

SEVERITIES = ("catastrophic", "critical", "non_critical", "negligible")
LEVELS = "ABCD"
CELLS = ("BCCD", "ABCD", "ABBC", "AABC", "AAAC")
"""A row for each band of frequency, the rarest first, and a column for each severity."""


def frequency_band(frequency_per_year: float, bounds: Sequence[float]) -> int:
    """A frequency on a bound belongs to the band above it."""
    return bisect_right(sorted(bounds), frequency_per_year)


def matrix_level(frequency_per_year: float, severity: str, bounds: Sequence[float]) -> str:
    return CELLS[frequency_band(frequency_per_year, bounds)][SEVERITIES.index(severity)]


def highest_frequency(level: str, severity: str, bounds: Sequence[float]) -> float | None:
    """The bound below which a severity is at a level or better: infinite if always, None if never."""
    bands = sum(row[SEVERITIES.index(severity)] >= level for row in CELLS)
    return [None, *sorted(bounds), float("inf")][bands]


def severity_of(deaths: float, damage_rub: float, death_bounds: Sequence[float], damage_bounds: Sequence[float]) -> str:
    """The worse of the classes by deaths (two bounds; harm to life is at least critical) and by damage (three)."""
    by_deaths = (3, 1, 0)[bisect_right(sorted(death_bounds), deaths)]
    return SEVERITIES[min(by_deaths, 3 - bisect_right(sorted(damage_bounds), damage_rub))]
