"""The distances that the codes require between a line and what stands beside it."""

from bisect import bisect_left
from collections.abc import Sequence


def tabulated(bounds: Sequence[float], entries: Sequence[float], value: float) -> float:
    """The entry of the first bound that a value does not exceed, or the last."""
    return entries[min(bisect_left(bounds, value), len(entries) - 1)]
