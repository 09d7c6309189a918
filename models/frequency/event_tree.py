"""What follows the rupture of a gas line, or a spill of liquid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeqra.models.quantities import Array, Indices

GAS_SCENARIOS = ("C11", "C12", "C13", "C21", "C31", "C41")
UNIGNITED = ("C31", "C41")
ABOVE_GROUND_SCENARIOS = ("C21", "C41")
"""A pipe above the ground digs no crater."""


@dataclass(frozen=True)
class GasEventTree:
    """The standard's table: one entry of `ignition` and `crater_share` for each rising nominal size."""

    nominal_sizes_mm: Sequence[float]
    ignition: Sequence[float]
    crater_share: Sequence[float]
    calm_share: float


def gas_scenario_probabilities(
    nominal_size_mm: float, ignition_factor: float, crater_factor: float, tree: GasEventTree
) -> dict[str, float]:
    """The probability of each scenario, given a rupture. The two factors are the soil's.

    СТО Газпром 2-2.3-351-2009, as presented by VNIIGAZ. C11 is the crater fire in calm air, C12 and C13 lean right
    and left of the flow, C21 is two jet flames, C31 an unignited plume, C41 two unignited jets. The slides do not
    cap the products, though 1.3 × 0.95 exceeds 1.
    """
    ignited = min(1.0, ignition_factor * float(np.interp(nominal_size_mm, tree.nominal_sizes_mm, tree.ignition)))
    crater = min(1.0, crater_factor * float(np.interp(nominal_size_mm, tree.nominal_sizes_mm, tree.crater_share)))
    leaning = ignited * crater * (1 - tree.calm_share) / 2
    return {
        "C11": ignited * crater * tree.calm_share,
        "C12": leaning,
        "C13": leaning,
        "C21": ignited * (1 - crater),
        "C31": (1 - ignited) * crater,
        "C41": (1 - ignited) * (1 - crater),
    }


SPILL_OUTCOMES = ("pool_fire", "flash_fire", "explosion", "spill")


@dataclass(frozen=True)
class SpillEventTree:
    """MChS order 533's table: an entry for each class of release rate, and a last one for a full rupture."""

    rate_bounds_kg_s: Sequence[float]
    immediate: Sequence[float]
    delayed: Sequence[float]
    explosion: Sequence[float]

    def rate_class(self, rate_kg_s: Array) -> Indices:
        return np.searchsorted(self.rate_bounds_kg_s, rate_kg_s)

    def probabilities(self, rate_kg_s: float, is_rupture: bool) -> dict[str, float]:
        """A spill ignites at once as a pool fire, or later as a flash fire or an explosion, or not at all."""
        row = -1 if is_rupture else int(self.rate_class(np.array(rate_kg_s)))
        later = (1 - self.immediate[row]) * self.delayed[row]
        return {
            "pool_fire": self.immediate[row],
            "flash_fire": later * (1 - self.explosion[row]),
            "explosion": later * self.explosion[row],
            "spill": 1 - self.immediate[row] - later,
        }
