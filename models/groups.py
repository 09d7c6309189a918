"""Groups of items that lie end to end in flat arrays."""

from collections.abc import Iterator
from itertools import pairwise, starmap

import numpy as np

from pipeqra.models.quantities import Indices


def counted(counts: Indices) -> tuple[Indices, Indices]:
    """For groups of these sizes: each item's group, and its place in it."""
    group = np.repeat(np.arange(counts.size), counts)
    return group, np.arange(group.size) - (np.cumsum(counts) - counts)[group]


def run_offsets(numbers: Indices) -> Indices:
    """Where each run of one number begins, and then the end. No number is negative."""
    return np.flatnonzero(np.diff(numbers, prepend=-1, append=-1))


def runs(numbers: Indices) -> Iterator[slice]:
    return starmap(slice, pairwise(run_offsets(numbers).tolist()))
