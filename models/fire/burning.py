"""A gas fire that follows its flow: at each instant the flames are those of the flow at that instant."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pipeqra.models.fire.flames import CraterModel, Fire, JetModel, crater_fire, crater_flames, jet_fire, jet_flames
from pipeqra.models.fire.radiation import Air
from pipeqra.models.fire.thermal_harm import DOSE_EXPONENT, Escape, Probit, thermal_deviate
from pipeqra.models.fire.view_tables import crater_table, heat_on_the_way, jet_table
from pipeqra.models.footprints.footprint import DEVIATE_LIMIT, NEAR_CERTAIN, Footprint, centred_axes, extent_m
from pipeqra.models.quantities import Array

LEAST_FLOW_KG_S = 1e-6
FIRST_STEP_S, GROWTH = 0.25, 0.15
"""The step of time at ignition and when people start to run, and the share by which each exceeds the last."""
ENGULFING_S = 1.0
"""Whoever is in the flame of the mean flow of this first time dies."""
ROUGH_NODES = 12
"""To each side, of the grid that finds a table's extent. A table of under 64 nodes makes do with half."""


class Flows(NamedTuple):
    """From the two ends, against the time since the rupture. Nothing flows after the last time."""

    time_s: Array
    upstream_kg_s: Array
    downstream_kg_s: Array

    def at(self, time_s: Array) -> tuple[Array, Array]:
        upstream, downstream = (np.interp(time_s, self.time_s, flow, right=0) for flow in self[1:])
        return upstream, downstream

    def mean_kg_s(self, from_s: float, to_s: float) -> tuple[float, float]:
        time_s = from_s + standing_times_s(to_s - from_s)
        upstream, downstream = (float(np.trapezoid(flow, time_s)) / (to_s - from_s) for flow in self.at(time_s))
        return upstream, downstream


@dataclass(frozen=True)
class FireModel:
    crater: CraterModel
    jet: JetModel
    air: Air
    strips: int
    ignition_delay_s: float = 0.0
    longest_s: float = 86_400.0
    harmless_w_m2: float = 0.0
    """Someone who has not started to run, or cannot, takes a dose until the flux has fallen to this."""


@dataclass(frozen=True)
class FatalFlux:
    """Nobody survives a mean flux of this much over the fire's first `time_s`, whatever their dose or shelter."""

    flux_w_m2: float
    time_s: float


@lru_cache(maxsize=256)
def standing_times_s(duration_s: float) -> Array:
    count = max(math.ceil(math.log1p(GROWTH * duration_s / FIRST_STEP_S) / math.log1p(GROWTH)), 1)
    rising = np.expm1(np.arange(count + 1) * math.log1p(GROWTH))
    return np.asarray(np.r_[duration_s * rising[:-1] / rising[-1], duration_s])


@lru_cache(maxsize=256)
def _escape_times_s(reaction_s: float, longest_s: float) -> Array:
    return np.unique(np.r_[standing_times_s(reaction_s), reaction_s + standing_times_s(longest_s)])


class Burning:
    """A crater fire in a wind that leans it to the left, or two jets if `wind_m_s` is None. Time is from ignition."""

    def __init__(self, flows: Flows, wind_m_s: float | None, model: FireModel) -> None:
        self.flows, self._wind_m_s, self._model = flows, wind_m_s, model

    def mean_fire(self, duration_s: float) -> Fire:
        """The flames of the mean flow of the fire's first seconds."""
        start_s = self._model.ignition_delay_s
        upstream, downstream = (
            max(flow, LEAST_FLOW_KG_S) for flow in self.flows.mean_kg_s(start_s, start_s + duration_s)
        )
        if self._wind_m_s is None:
            return jet_fire(upstream, downstream, self._model.jet)
        return crater_fire(upstream + downstream, self._wind_m_s, self._model.crater)

    @cached_property
    def first_fire(self) -> Fire:
        """People run from the nearest point of its axis."""
        return self.mean_fire(ENGULFING_S)

    def flames(self, time_s: Array) -> Array:
        """A row for each time, as the kernels of `view_tables` take it. The first column is a flame's length."""
        model, flows = self._model, self.flows.at(time_s + self._model.ignition_delay_s)

        def described(length_m: Array, emissive_w_m2: Array, last: Array) -> tuple[Array, ...]:
            return length_m, emissive_w_m2, model.air.intercept - model.air.slope * np.log10(length_m), last

        if self._wind_m_s is not None:
            total_kg_s = np.maximum(flows[0] + flows[1], LEAST_FLOW_KG_S)
            return np.column_stack(described(*crater_flames(total_kg_s, self._wind_m_s, model.crater)))
        lengths_m, emissive = jet_flames(np.maximum(flows, LEAST_FLOW_KG_S), model.jet)
        bare = np.maximum(1 - (lengths_m[::-1] / lengths_m) ** 2, 0)
        return np.column_stack(
            [column for end in (0, 1) for column in described(lengths_m[end], emissive[end], bare[end])]
        )

    def flux_w_m2(self, along_m: Array, across_m: Array, time_s: float) -> Array:
        return self._heat(along_m, across_m, np.array([time_s]))

    def heat_j_m2(self, along_m: Array, across_m: Array, duration_s: float | None = None) -> Array:
        """∫ q dt on something that stays where it is; by default over the whole fire."""
        return self._heat(along_m, across_m, standing_times_s(duration_s or self._model.longest_s))

    def dose(self, along_m: Array, across_m: Array, escape: Escape) -> Array:
        """D = ∫ q(t, x(t))^(4/3) dt of someone who stands, and then runs until the flux is safe."""
        time_s = _escape_times_s(escape.reaction_s, self._model.longest_s)
        way = escape.reaction_s, escape.speed_m_s, escape.safe_flux_w_m2
        return self._heat(along_m, across_m, time_s, way, DOSE_EXPONENT)

    def _heat(
        self,
        along_m: Array,
        across_m: Array,
        time_s: Array,
        escape: tuple[float, float, float] = (1e30, 0.0, 0.0),
        exponent: float = 1.0,
    ) -> Array:
        model, (x, y) = self._model, np.broadcast_arrays(along_m, across_m)
        if self._wind_m_s is None:
            table, radius = jet_table(model.jet.diameter_to_length, model.strips), model.jet.diameter_to_length / 2
            back_m, forward_m = self.first_fire.core_m if escape[1] else (0.0, 0.0)
        else:
            table, radius = (
                crater_table(model.crater.length_to_diameter, model.strips),
                0.5 / model.crater.length_to_diameter,
            )
            back_m = forward_m = 0.0
        flame, points = (radius, model.air.slope, back_m, forward_m), (x.astype(float).ravel(), y.astype(float).ravel())
        way = float(escape[0]), float(escape[1]), float(escape[2]), float(min(model.harmless_w_m2, escape[2]))
        return heat_on_the_way(table, self.flames(time_s), time_s, flame, *points, way, exponent).reshape(x.shape)

    def on_grid(self, compute: Callable[[Array, Array], Array], along_m: Array, across_m: Array) -> Array:
        """A positive quantity on centred axes. What the fire's symmetry repeats is computed once."""
        if self._wind_m_s == 0:
            radii_m = np.linspace(0, math.hypot(along_m[-1], across_m[-1]), 3 * along_m.size)
            found = np.log(np.maximum(compute(0 * radii_m, radii_m), 1e-30))
            return np.asarray(np.exp(np.interp(np.hypot(along_m[:, None], across_m), radii_m, found)))
        is_even = self._wind_m_s is not None or np.array_equal(*self.flows[1:])
        skipped = along_m.size // 2 * is_even, across_m.size // 2 * (self._wind_m_s is None)
        half = compute(along_m[skipped[0] :, None], across_m[None, skipped[1] :])
        return np.pad(half, [(count, 0) for count in skipped], "reflect")

    def extent_m(self, compute: Callable[[Array, Array], Array], level: float, nodes: int = 64) -> tuple[float, float]:
        """Half sizes that hold all the ground on which a quantity passes a level, and the first flames."""
        fire, rough = self.first_fire, ROUGH_NODES if nodes >= 64 else ROUGH_NODES // 2
        least_m = 1.05 * np.maximum([max(map(abs, fire.core_m)), 0], fire.diameter_m / 2)
        half_m = np.full(2, 4 * fire.length_m)
        while compute(np.array([1, -1, 0]) * half_m[0], np.array([0, 0, 1]) * half_m[1]).max() > level:
            half_m *= 2
        for _ in range(2):
            axes = centred_axes(half_m[0], half_m[1], (2 * rough + 1, 2 * rough + 1))
            found = np.log(np.maximum(self.on_grid(compute, *axes), 1e-30))
            half_m = np.maximum(extent_m(*axes, found, math.log(level)) + half_m / rough / 2, least_m)
        return float(half_m[0]), float(half_m[1])


class Lethality(NamedTuple):
    """`by_dose` is the probit's, and 1 in the flame. `whole` is 1 from the fatal flux too, whose reach is `fatal_m`."""

    by_dose: Footprint
    whole: Footprint
    fatal_m: tuple[float, float]


def burning_lethality(fire: Burning, escape: Escape, probit: Probit, fatal: FatalFlux, nodes: int) -> Lethality:
    """The probability of death around a fire, on `nodes` cells to each side of the break."""

    def dose(along_m: Array, across_m: Array) -> Array:
        return fire.dose(along_m, across_m, escape)

    def mean_w_m2(along_m: Array, across_m: Array) -> Array:
        return fire.heat_j_m2(along_m, across_m, fatal.time_s) / fatal.time_s

    harmless = math.exp((5 - DEVIATE_LIMIT - probit.intercept) / probit.slope)
    inner_m = fire.extent_m(mean_w_m2, fatal.flux_w_m2, nodes)
    half_m = np.maximum(fire.extent_m(dose, harmless, nodes), inner_m)
    along_m, across_m = centred_axes(half_m[0], half_m[1], (2 * nodes + 1, 2 * nodes + 1))
    deviate = thermal_deviate(fire.on_grid(dose, along_m, across_m), probit).clip(-DEVIATE_LIMIT, NEAR_CERTAIN)
    deviate[fire.first_fire.covers(along_m[:, None], across_m[None, :])] = DEVIATE_LIMIT
    # The fatal flux lies well within the table, so only that part is computed.
    rows, columns = (
        np.abs(along_m) <= 1.1 * inner_m[0] + along_m[1] - along_m[0],
        np.abs(across_m) <= 1.1 * inner_m[1] + across_m[1] - across_m[0],
    )
    log_mean = np.log(np.maximum(fire.on_grid(mean_w_m2, along_m[rows], across_m[columns]), 1e-30))
    whole, inner = deviate.copy(), np.ix_(rows, columns)
    whole[inner] = np.where(log_mean >= math.log(fatal.flux_w_m2), DEVIATE_LIMIT, deviate[inner])
    by_dose, with_flux = (Footprint(half_m[0], half_m[1], table.astype(np.float32)) for table in (deviate, whole))
    return Lethality(
        by_dose, with_flux, extent_m(along_m[rows], across_m[columns], log_mean, math.log(fatal.flux_w_m2))
    )
