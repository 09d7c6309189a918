"""Potential risk against distance from a line that is taken to be straight, endless and alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeqra.models.footprints.footprint import Footprint
from pipeqra.models.quantities import Array

POINTS = 600


@dataclass(frozen=True)
class CrossSection:
    """The risk on the worse side of the line, were all of it as it is at `chainage_m`."""

    chainage_m: float
    distances_m: Array
    risk_per_year: Array

    @property
    def area(self) -> float:
        return float(np.trapezoid(self.risk_per_year, self.distances_m))

    def at(self, distances_m: Array) -> Array:
        return np.interp(distances_m, self.distances_m, self.risk_per_year, right=0)

    def distance_m(self, level_per_year: float) -> float:
        """Beyond this distance the risk is below a level; zero if it is below it on the axis too."""
        above = np.flatnonzero(self.risk_per_year >= level_per_year)
        if not above.size:
            return 0.0
        pair = slice(above[-1], above[-1] + 2)
        return float(np.interp(-level_per_year, -self.risk_per_year[pair], self.distances_m[pair]))


def highest_cross_section(
    footprints: Sequence[Footprint], stretches_m: Array, rates: Array, line_m: float
) -> CrossSection:
    """The cross-section with the most risk under it, of a line `line_m` long: endless, or the metre that is a tank.

    Row i of `stretches_m` and of `rates` (per metre and year) holds the two ends of a stretch with footprint i.
    """
    distances_m = max(footprint.half_across_m for footprint in footprints) * np.linspace(0, 1, POINTS) ** 2
    sides_m = np.array([distances_m, -distances_m])
    lethal_m = {footprint: footprint.lethal_length_m(sides_m, line_m) for footprint in set(footprints)}
    sums = {footprint: lengths_m.sum() for footprint, lengths_m in lethal_m.items()}
    areas = np.array([sums[footprint] for footprint in footprints])
    # The sum of the stretches is linear between their ends, so it peaks at the start or the end of some interval.
    knots_m = np.unique(stretches_m)
    first, last = np.searchsorted(knots_m, stretches_m.T)
    source = np.repeat(np.arange(len(first)), last - first)
    interval = np.concatenate([np.arange(low, high) for low, high in zip(first, last, strict=True)])
    ends_m = np.array([knots_m[interval], knots_m[interval + 1]])
    shares = (ends_m - stretches_m[source, 0]) / np.diff(stretches_m[source])[:, 0]
    local = rates[source, 0] + shares * np.diff(rates[source])[:, 0]
    totals = np.array([np.bincount(interval, row * areas[source]) for row in local])
    end, best = np.unravel_index(totals.argmax(), totals.shape)
    chosen = np.flatnonzero(interval == best)
    risk = np.sum([local[end, i] * lethal_m[footprints[source[i]]] for i in chosen], axis=0)
    is_even = totals[0, best] == totals[1, best]
    return CrossSection(
        knots_m[best : best + 2].mean() if is_even else knots_m[best + end], distances_m, risk.max(axis=0)
    )
