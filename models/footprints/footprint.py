"""The probability of death around one break, tabulated in the pipe's frame."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from pipeqra.models.quantities import Array

Table = NDArray[np.float32]

DEVIATE_LIMIT = 6.0
"""Deviates are held within this; at the lower end the probability (1e-9) counts as zero."""
NEAR_CERTAIN = 5.99
"""The most that a dose gives. The limit itself marks where no shelter helps, such as in a flame."""
RIDGE_SHARE = 0.25
_NORMAL = ndtr(np.linspace(-DEVIATE_LIMIT, DEVIATE_LIMIT, 12_001))
"""Interpolating it errs by 5e-6 of the probability at most."""


@dataclass(frozen=True, eq=False)
class Footprint:
    """P(death) = Φ(deviate) on an even grid that is centred on the break: rows along the flow, columns to its left.

    The deviate (the probit less 5) is stored because it is nearly linear between nodes, where the probability falls
    by orders of magnitude. Beyond the grid nobody is harmed. `fatal` is a like table of the harm that no shelter
    stops; without it, that is where the deviate is at its limit.
    """

    half_along_m: float
    half_across_m: float
    deviate: Table
    _injury_integrals: dict[float, Table] = field(default_factory=dict, repr=False)
    _above_integrals: dict[float, Table] = field(default_factory=dict, repr=False)
    _zone_radii_m: dict[float, float] = field(default_factory=dict, repr=False)
    _outlines_m: dict[float, tuple[Array, Array]] = field(default_factory=dict, repr=False)
    fatal: Table | None = None

    @cached_property
    def radius_m(self) -> float:
        """No harm lies further than this from the break."""
        along_m, across_m = self.axes()
        cell_m = np.hypot(along_m[1] - along_m[0], across_m[1] - across_m[0])
        return float(_furthest_m(along_m, across_m, self.deviate) + cell_m)

    @property
    def half_m(self) -> tuple[float, float]:
        return self.half_along_m, self.half_across_m

    @property
    def shape(self) -> "Footprint":
        """The footprint that holds the tables of integrals; they are to be multiplied by `stretch`."""
        return self

    @property
    def stretch(self) -> float:
        return self.half_along_m / self.shape.half_along_m

    @cached_property
    def unsheltered(self) -> "Footprint":
        """The ground on which nobody survives, indoors or out."""
        if self.fatal is not None:
            return Footprint(*self.half_m, self.fatal)
        is_fatal = self.deviate > (NEAR_CERTAIN + DEVIATE_LIMIT) / 2
        return Footprint(*self.half_m, np.where(is_fatal, DEVIATE_LIMIT, -DEVIATE_LIMIT).astype(np.float32))

    def axes(self) -> tuple[Array, Array]:
        return centred_axes(self.half_along_m, self.half_across_m, self.deviate.shape)

    @cached_property
    def running_integral_m(self) -> Table:
        """C(s, d): the integral of the probability of death along the axis, from far upstream to s."""
        return self._integrated(_fine_lethality(self.deviate, _NORMAL))

    def injury_integral_m(self, zone_level: float) -> Table:
        """The same for the probability of surviving within the zone, whose edge is at `zone_level`."""
        if zone_level not in self._injury_integrals:
            lethality = _fine_lethality(self.deviate, _NORMAL)
            self._injury_integrals[zone_level] = self._integrated((1 - lethality) * (lethality >= zone_level))
        return self._injury_integrals[zone_level]

    def above_integral_m(self, deviate: float) -> Table:
        """The same for the ground on which the table is above a level. Its edge is placed within a cell."""
        if deviate not in self._above_integrals:
            fine = _halve_rows(_halve_rows(self.deviate).T).T
            per_cell = np.maximum(np.hypot(*np.gradient(fine)), 1e-6)
            self._above_integrals[deviate] = self._integrated(np.clip(0.5 + (fine - deviate) / per_cell, 0, 1))
        return self._above_integrals[deviate]

    def _integrated(self, table: Table) -> Table:
        step_m = 2 * self.half_along_m / (len(table) - 1)
        return _running_trapezoid(np.ascontiguousarray(table), step_m)

    @cached_property
    def _fine_axes(self) -> tuple[Array, Array]:
        return centred_axes(*self.half_m, self.running_integral_m.shape)

    def lethal_length_m(self, across_m: Array, line_m: float = np.inf) -> Array:
        """Times the accident rate, the potential risk abreast of the middle of a straight line of some length."""
        table = self.running_integral_m
        along_m, columns_m = self._fine_axes
        if math.isinf(line_m):
            return np.asarray(np.interp(across_m, columns_m, table[-1], 0, 0))
        rows = np.interp([-line_m / 2, line_m / 2], along_m, np.arange(len(table)))
        low = np.minimum(rows.astype(int), len(table) - 2)
        tail, head = table[low] + (rows - low)[:, None] * (table[low + 1] - table[low])
        return np.asarray(np.interp(across_m, columns_m, np.maximum(head - tail, 0), 0, 0))

    @cached_property
    def ridge_m(self) -> tuple[float, float, float]:
        """An endless line's greatest lethal length, and the offsets between which it keeps RIDGE_SHARE of that."""
        lengths_m = self.running_integral_m[-1]
        above = np.flatnonzero(lengths_m >= RIDGE_SHARE * lengths_m.max())[[0, -1]]
        right_m, left_m = self.half_across_m * (2 * above / (lengths_m.size - 1) - 1)
        return float(lengths_m.max()), right_m, left_m

    def outline_m(self, probability: float) -> tuple[Array, Array]:
        """Points at which the probability of death has a value."""
        if probability not in self._outlines_m:
            deviate = self.deviate.astype(float)
            self._outlines_m[probability] = level_crossings(*self.axes(), deviate, float(ndtri(probability)))
        return self._outlines_m[probability]

    def reach_m(self, probability: float) -> tuple[float, float]:
        """How far from the break a probability of death extends, along the pipe and across it."""
        return extent_m(*self.axes(), self.deviate.astype(float), float(ndtri(probability)))

    def zone_radius_m(self, probability: float) -> float:
        """How far it extends in any direction."""
        if probability not in self._zone_radii_m:
            self._zone_radii_m[probability] = float(np.hypot(*self.outline_m(probability)).max(initial=0))
        return self._zone_radii_m[probability]


class ScaledFootprint(Footprint):
    """Another footprint's table, drawn to other sizes. Thousands of fires that differ a little then share a few."""

    _shape: Footprint

    def __init__(self, shape: Footprint, half_along_m: float, half_across_m: float) -> None:
        super().__init__(half_along_m, half_across_m, shape.deviate)
        object.__setattr__(self, "_shape", shape)

    @property
    def shape(self) -> Footprint:
        return self._shape

    @property
    def _widening(self) -> float:
        return self.half_across_m / self._shape.half_across_m

    @cached_property
    def radius_m(self) -> float:
        return self._shape.radius_m * max(self.stretch, self._widening)

    @cached_property
    def unsheltered(self) -> Footprint:
        return ScaledFootprint(self._shape.unsheltered, *self.half_m)

    def lethal_length_m(self, across_m: Array, line_m: float = np.inf) -> Array:
        return self.stretch * self._shape.lethal_length_m(across_m / self._widening, line_m / self.stretch)

    @cached_property
    def ridge_m(self) -> tuple[float, float, float]:
        length_m, right_m, left_m = self._shape.ridge_m
        return length_m * self.stretch, right_m * self._widening, left_m * self._widening

    def outline_m(self, probability: float) -> tuple[Array, Array]:
        along_m, across_m = self._shape.outline_m(probability)
        return along_m * self.stretch, across_m * self._widening


def centred_axes(half_along_m: float, half_across_m: float, shape: tuple[int, ...]) -> tuple[Array, Array]:
    return np.linspace(-half_along_m, half_along_m, shape[0]), np.linspace(-half_across_m, half_across_m, shape[1])


def level_crossings(along_m: Array, across_m: Array, values: Array, level: float) -> tuple[Array, Array]:
    """The points on the lines of a grid at which its values pass through a level."""
    along_m, across_m, values = (np.ascontiguousarray(array, dtype=float) for array in (along_m, across_m, values))
    x, y = _crossings(along_m, across_m, values, float(level))
    return x, y


def extent_m(along_m: Array, across_m: Array, values: Array, level: float) -> tuple[float, float]:
    """The furthest reach of a level from the origin, in each coordinate; zero if it is reached nowhere."""
    x, y = level_crossings(along_m, across_m, values, level)
    return float(np.abs(x).max(initial=0)), float(np.abs(y).max(initial=0))


@njit(cache=True, nogil=True)
def _crossings(along_m: Array, across_m: Array, values: Array, level: float) -> Array:
    out, count = np.empty((2, 2 * values.size)), 0
    for i in range(along_m.size):
        for j in range(across_m.size):
            here = values[i, j]
            if i and (values[i - 1, j] >= level) != (here >= level):
                share = (level - values[i - 1, j]) / (here - values[i - 1, j])
                out[0, count], out[1, count] = along_m[i - 1] + share * (along_m[i] - along_m[i - 1]), across_m[j]
                count += 1
            if j and (values[i, j - 1] >= level) != (here >= level):
                share = (level - values[i, j - 1]) / (here - values[i, j - 1])
                out[0, count], out[1, count] = along_m[i], across_m[j - 1] + share * (across_m[j] - across_m[j - 1])
                count += 1
    return out[:, :count].copy()


@njit(cache=True, nogil=True)
def _furthest_m(along_m: Array, across_m: Array, deviate: Table) -> float:
    furthest_m2 = 0.0
    for i in range(along_m.size):
        for j in range(across_m.size):
            if deviate[i, j] > -DEVIATE_LIMIT:
                furthest_m2 = max(furthest_m2, along_m[i] ** 2 + across_m[j] ** 2)
    return math.sqrt(furthest_m2)


@njit(cache=True, nogil=True)
def _fine_lethality(deviate: Table, normal: Array) -> Table:
    """The probability on a grid twice as fine, on which it can be interpolated linearly."""
    out = np.empty((2 * deviate.shape[0] - 1, 2 * deviate.shape[1] - 1), dtype=np.float32)
    per_deviate = (normal.size - 1) / (2 * DEVIATE_LIMIT)
    for i in range(out.shape[0]):
        behind, ahead = deviate[i // 2], deviate[(i + 1) // 2]
        for j in range(out.shape[1]):
            right, left = j // 2, (j + 1) // 2
            value = (np.float64(behind[right]) + behind[left] + ahead[right] + ahead[left]) / 4
            if abs(value) >= DEVIATE_LIMIT:
                out[i, j] = value > 0
            else:
                place = (value + DEVIATE_LIMIT) * per_deviate
                k = min(int(place), normal.size - 2)
                out[i, j] = normal[k] + (place - k) * (normal[k + 1] - normal[k])
    return out


@njit(cache=True, nogil=True)
def _running_trapezoid(table: Table, step_m: float) -> Table:
    out, sums, half_m = np.empty(table.shape, dtype=np.float32), np.zeros(table.shape[1]), step_m / 2
    out[0] = 0
    for i in range(1, table.shape[0]):
        # Over whole rows the compiler takes several columns at once.
        behind, ahead, own = table[i - 1], table[i], out[i]
        for j in range(sums.size):
            sums[j] += (np.float64(behind[j]) + ahead[j]) * half_m
            own[j] = sums[j]
    return out


def _halve_rows(table: Table) -> Table:
    fine = np.empty((2 * len(table) - 1, table.shape[1]), dtype=np.float32)
    fine[::2], fine[1::2] = table, (table[:-1] + table[1:]) / 2
    return fine
