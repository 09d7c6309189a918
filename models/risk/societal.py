"""Social risk: how often N or more people die in one accident."""

from collections.abc import Sequence

import numpy as np

from pipeqra.models.quantities import Array

SPREAD_POINTS, LEAST_SPREAD = 12, 0.05


def fn_curve(deaths: Array, frequency_per_year: Array, spreads: Array | None = None) -> Array:
    """F(N) for N = 1, 2, …, from accidents with their expected deaths.

    An expected 2.3 deaths counts as 2 in 70% of cases and as 3 in 30%. The standard's step function would drop the
    fraction; keeping it makes Σ F(N), which is Σ f·N, equal the collective risk, and never lowers the curve.
    An accident's deaths lie evenly over a range as wide as its spread.
    """
    if spreads is not None and (is_wide := spreads > LEAST_SPREAD).any():
        offsets = (np.arange(SPREAD_POINTS) + 0.5) / SPREAD_POINTS - 0.5
        deaths = np.r_[deaths[~is_wide], (deaths[is_wide, None] + spreads[is_wide, None] * offsets).ravel()]
        shares = np.repeat(frequency_per_year[is_wide] / SPREAD_POINTS, SPREAD_POINTS)
        frequency_per_year = np.r_[frequency_per_year[~is_wide], shares]
    whole = np.floor(deaths).astype(np.intp)
    size = int(whole.max(initial=0)) + 2
    rounded_up = frequency_per_year * (deaths - whole)
    exactly = np.bincount(whole, frequency_per_year - rounded_up, size) + np.bincount(whole + 1, rounded_up, size)
    return np.asarray(np.trim_zeros(np.cumsum(exactly[::-1])[::-1][1:], "b"), dtype=float)


def summed_curves(curves: Sequence[Array | Sequence[float]]) -> Array:
    """The F/N curve of the accidents of several curves together."""
    total = np.zeros(max(map(len, curves), default=0))
    for curve in curves:
        total[: len(curve)] += curve
    return total


def fn_limit(deaths: Array, at_one_death: float, exponent: float) -> Array:
    """The criterion line F = F1/N^exponent."""
    return np.asarray(at_one_death / deaths**exponent)


def worst_window(positions: Array, weights: Array, width: float) -> float:
    """The start of the window that holds the most weight, among those that start at one of some rising positions."""
    summed = np.r_[0, np.cumsum(weights)]
    held = summed[np.searchsorted(positions, positions + width)] - summed[np.searchsorted(positions, positions)]
    return float(positions[held.argmax()])
