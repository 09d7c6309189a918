"""Accidents at even steps along a stretch of line, and the areas that they come near."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeqra.models.geometry.areas import AreaIndex
from pipeqra.models.geometry.geodesy import Route
from pipeqra.models.geometry.outlines import Shapes
from pipeqra.models.groups import counted, run_offsets
from pipeqra.models.quantities import Array, Indices

STEPS_PER_STRIDE = 16
"""Places are first sought from one break point in this many."""
AREAS_AT_ONCE = 2000
_FINE_STEPS = np.r_[0, np.linspace(-1, 1, 40)]


@dataclass(frozen=True)
class Encounter:
    """A row for each area and each break point within reach of it, both by number and in that order."""

    areas: Indices
    breaks: Indices
    distances_m: Array
    frames: tuple[Array, Array, Array]

    @property
    def area(self) -> int:
        """The first area, which may be the only one."""
        return int(self.areas[0])

    def take(self, rows: Indices) -> "Encounter":
        origins, alongs, lefts = self.frames
        frames = origins.take(rows, axis=0), alongs.take(rows, axis=0), lefts.take(rows, axis=0)
        return Encounter(self.areas[rows], self.breaks[rows], self.distances_m[rows], frames)

    def ends(self) -> tuple[Indices, Indices]:
        """The first and the last row of each area."""
        offsets = run_offsets(self.areas)
        return offsets[:-1], offsets[1:] - 1

    def each(self) -> Iterator["Encounter"]:
        for first, last in zip(*self.ends(), strict=True):
            yield self.take(np.arange(first, last + 1))


class Runs(NamedTuple):
    """Unbroken runs of an encounter's rows, and the chainages at which they begin and end."""

    firsts: Indices
    lasts: Indices
    starts_m: Array
    ends_m: Array


class Breaks:
    """Break points in the middles of equal steps, each standing for the accidents of its step."""

    def __init__(self, route: Route, start_m: float, end_m: float, longest_step_m: float) -> None:
        self.route, self.start_m, self.end_m = route, start_m, end_m
        self.count = math.ceil((end_m - start_m) / longest_step_m)
        self.step_m = (end_m - start_m) / self.count

    def chainage_m(self, numbers: Indices) -> Array:
        return self.start_m + (numbers + 0.5) * self.step_m

    def encounters(self, index: AreaIndex, reach_m: float) -> Iterator[tuple[Encounter, Shapes]]:
        """Every area within reach, in batches. The break points go a step beyond the reach, to interpolate it."""
        strides = np.arange(0, self.count, STEPS_PER_STRIDE)
        coarse = self.route.points_m(self.chainage_m(strides))
        found = index.near(coarse, reach_m + (STEPS_PER_STRIDE + 2) * self.step_m)
        for first in range(0, len(found), AREAS_AT_ONCE):
            numbers, near = zip(*found[first : first + AREAS_AT_ONCE], strict=True)
            shapes = index.shapes(np.array(numbers))
            breaks = (strides[np.concatenate(near), None] + np.arange(STEPS_PER_STRIDE)).ravel()
            areas = np.repeat(numbers, [STEPS_PER_STRIDE * len(own) for own in near])[breaks < self.count]
            distinct, row = np.unique(breaks[breaks < self.count], return_inverse=True)
            origins, alongs, lefts = self.route.frames(self.chainage_m(distinct))
            distances_m = shapes.distances_m(origins[row], areas)
            keep = distances_m <= reach_m + 2 * self.step_m
            if (row := row[keep]).size:
                frames = origins[row], alongs[row], lefts[row]
                yield Encounter(areas[keep], distinct[row], distances_m[keep], frames), shapes

    def extents(self, meeting: Encounter) -> Runs:
        """For each area, the stretch that its break points stand for."""
        firsts, lasts = meeting.ends()
        first_m, last_m = self.chainage_m(meeting.breaks[firsts]), self.chainage_m(meeting.breaks[lasts])
        return Runs(firsts, lasts, first_m - self.step_m / 2, last_m + self.step_m / 2)

    def stretches_within(self, meeting: Encounter, distance_m: Array | float) -> Runs:
        """Where the line is nearer to an area than a distance, which may be given for each row.

        For a point at L from a straight line this is the standard's dangerous section, 2√(H² − L²) long.
        """
        chainage_m, excess_m = self.chainage_m(meeting.breaks), meeting.distances_m - distance_m
        is_linked = (np.diff(meeting.breaks) == 1) & (np.diff(meeting.areas) == 0)

        def edges(side: int, has_neighbour: Array) -> tuple[Indices, Array]:
            beside_m = np.where(has_neighbour, np.roll(excess_m, -side), np.nan)
            rows = np.flatnonzero((excess_m <= 0) & ~(beside_m <= 0))
            share = np.nan_to_num(excess_m[rows] / (excess_m[rows] - beside_m[rows]), nan=0.5)
            return rows, chainage_m[rows] + side * self.step_m * share

        (firsts, starts_m), (lasts, ends_m) = edges(-1, np.r_[False, is_linked]), edges(1, np.r_[is_linked, False])
        return Runs(firsts, lasts, starts_m, ends_m)

    def nearest(self, meeting: Encounter, runs: Runs, shapes: Shapes | None) -> tuple[Array, Array]:
        """For each run, the chainage at which the line comes nearest to the area, and the distance there.

        With no shapes, the area is a thin feature: a break point may miss one that the line crosses by half a step.
        """
        run, place = counted(runs.lasts - runs.firsts + 1)
        rows = runs.firsts[run] + place
        least_m = np.minimum.reduceat(meeting.distances_m[rows], np.flatnonzero(place == 0))
        is_tied = meeting.distances_m[rows] == least_m[run]
        counts = np.bincount(run[is_tied])
        middle_m = self.chainage_m(meeting.breaks[rows[is_tied][np.cumsum(counts) - counts + counts // 2]])
        if shapes is None:
            return middle_m, np.where(least_m > self.step_m / 2, least_m, 0.0)
        chainage_m = (middle_m[:, None] + self.step_m * _FINE_STEPS).clip(self.start_m, self.end_m - 1e-6)
        areas = np.repeat(meeting.areas[runs.firsts], _FINE_STEPS.size)
        distances_m = shapes.distances_m(self.route.points_m(chainage_m.ravel()), areas).reshape(chainage_m.shape)
        return chainage_m[np.arange(middle_m.size), distances_m.argmin(axis=1)], distances_m.min(axis=1)
