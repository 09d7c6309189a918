"""Social risk: how often N or more people die in one accident."""

from collections.abc import Sequence

import numpy as np

from pipeqra.models.quantities import Array


def fn_curve(deaths: Array, frequency_per_year: Array) -> Array:
    """F(N) for N = 1, 2, …, from accidents with their expected deaths.

    An expected 2.3 deaths counts as 2 in 70% of cases and as 3 in 30%. The standard's step function would drop the
    fraction; keeping it makes Σ F(N), which is Σ f·N, equal the collective risk, and never lowers the curve.
    """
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
