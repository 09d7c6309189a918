"""A section's accident rate: from statistics, scaled by its condition."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from pipeqra.models.quantities import Array


def poisson_interval(accidents: float, confidence: float) -> tuple[float, float]:
    """The exact two-sided interval of the expected count (Garwood's)."""
    tail = (1 - confidence) / 2
    return float(gammaincinv(accidents, tail)) if accidents else 0.0, float(gammaincinv(accidents + 1, 1 - tail))


def least_count(confidence: float) -> float:
    """The count that stands for no accident on record. No record may give less, or reporting one would lower a rate."""
    return poisson_interval(0, confidence)[1]


def yearly_probability(rate_per_year: float) -> float:
    """Of at least one accident: P = 1 − exp(−λt)."""
    return float(-np.expm1(-rate_per_year))


@dataclass(frozen=True)
class ScoreRules:
    """Scores from 0 to 10 for what can be measured. The forms are assumed; they give Lisanov's table 3."""

    safe_cover_m: float
    cover_slope: float
    shallow_cover_m: float
    shallow_factor: float
    safe_wall_ratio: float

    def cover(self, cover_m: float) -> float:
        if cover_m >= self.shallow_cover_m:
            return self.cover_slope * max(self.safe_cover_m - cover_m, 0.0)
        return min(1 + self.shallow_factor * (self.shallow_cover_m - cover_m) ** 2, 10.0)

    def wall(self, ratio: float) -> float:
        """Of the wall over the wall that is needed: 10 at 1, falling to nothing at the safe ratio."""
        return float(np.interp(ratio, [1, self.safe_wall_ratio], [10, 0]))


def factor_scores(weights: Array, known: Array, mean_score: float, total: float | None) -> Array:
    """A score for every factor, where `known` is NaN for those that have none.

    They count as the mean. If the weighted sum is given, they share what it leaves, so that each cause has its part.
    """
    is_open = np.isnan(known)
    scores = np.where(is_open, mean_score, known)
    if total is None:
        return scores
    if weights[is_open].sum() > 0:
        scores[is_open] = max(total - weights[~is_open] @ known[~is_open], 0) / weights[is_open].sum()
    reached = float(weights @ scores)
    return scores * total / reached if reached else np.full(scores.size, total / weights.sum())
