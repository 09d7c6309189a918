"""Fires that differ a little share one table: that of the nearest fire on a ladder, drawn to their own size.

Near every tee and change of bore the flow changes along the line, and a network has thousands of those.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from pipeqra.models.fire.burning import Burning, Flows
from pipeqra.models.fire.thermal_harm import Escape, Probit, thermal_deviate
from pipeqra.models.quantities import Array

FLOW_RATIO, SHARE_RATIO, DECAY_STEP = 1.6, 1.6, 0.15
"""Between rungs: of the flow, of the ratio of the two ends' flows, and of the power of time by which the flow falls."""
SIZE_EXPONENT = 0.4
WORST_FIT = 0.2
"""A fire has no rung if the length of some flame differs from the rung's by more than this share of the longest."""
_FITTED_S = np.array([1.0, 4.0, 15.0, 50.0])
_TIMES_S = np.r_[0, np.geomspace(0.2, 1e5, 80)]
_RADII = np.geomspace(0.2, 4, 20)
_DEVIATES = ndtri([0.01, 0.5])


class Rung(NamedTuple):
    """Flows that fall as a power of the time since ignition, plus a second."""

    flow: int
    share: int
    decay: int

    def at(self, time_s: Array) -> tuple[Array, Array]:
        total_kg_s = FLOW_RATIO**self.flow * ((time_s + 1) / (_FITTED_S[2] + 1)) ** (-DECAY_STEP * self.decay)
        return total_kg_s / (1 + SHARE_RATIO**-self.share), total_kg_s / (1 + SHARE_RATIO**self.share)

    def flows(self, delay_s: float) -> Flows:
        return Flows(_TIMES_S + delay_s, *self.at(_TIMES_S))


def rungs_of(flows: Flows, delay_s: float) -> tuple[Rung | None, Rung | None]:
    """The rung of the crater fire, which only the sum of the flows feeds, and that of the jets."""
    ends = np.maximum(flows.at(_FITTED_S + delay_s), 1e-6)
    total = ends.sum(axis=0)
    decay = math.log(total[1] / total[3]) / math.log((_FITTED_S[3] + 1) / (_FITTED_S[1] + 1))
    share = min(max(round(math.log(ends[0, 2] / ends[1, 2], SHARE_RATIO)), -40), 40)
    jets = Rung(round(math.log(total[2], FLOW_RATIO)), share, round(decay / DECAY_STEP))
    like = np.array(jets.at(_FITTED_S))
    like *= total[2] / like[:, 2].sum()

    def fits(own: Array, other: Array) -> bool:
        return bool(
            (np.abs(own**SIZE_EXPONENT - other**SIZE_EXPONENT) <= WORST_FIT * own.max(axis=0) ** SIZE_EXPONENT).all()
        )

    return jets._replace(share=0) if fits(total[None], like.sum(axis=0)[None]) else None, jets if fits(
        ends, like
    ) else None


def reaches_across_m(fire: Burning, size_m: float, escape: Escape, probit: Probit) -> Array:
    """Of 1% and 50% lethality by dose, to the left of the break. `size_m` is about the length of the flame."""
    deviates = thermal_deviate(fire.dose(0 * _RADII, size_m * _RADII, escape), probit)
    if deviates[-1] > _DEVIATES[0]:
        return reaches_across_m(fire, 4 * size_m, escape, probit)
    return np.asarray(size_m * np.exp(np.interp(-_DEVIATES, -deviates, np.log(_RADII))))
