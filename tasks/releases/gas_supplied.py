"""The solver's outflow along each stretch of a gas network, at as many break points as its change calls for.

The points belong to the pipe and not to its rows or sections, so cutting a line moves none of them.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeqra.models.fire.burning import Flows
from pipeqra.models.gas.corridor import Solver
from pipeqra.models.gas.network import Assumptions, Supply, supply_of, supply_outflow
from pipeqra.models.gas.state import Gas, density_kg_m3
from pipeqra.models.geometry.break_points import INSET_M, crowded_points_m
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.fluids import natural_gas
from pipeqra.study.parameters.registry import Values
from pipeqra.study.pipes.whole import Pipe
from pipeqra.tasks.common.units import gauge_mpa
from pipeqra.tasks.releases.gas_network import SAME_M, GasNetwork, Stretch
from pipeqra.tasks.rows.lines import InputSection
from pipeqra.tasks.rows.results import Segment

SIZE_EXPONENT = 0.4
"""Flames grow about as this power of the flow. It only spaces the break points, as do the next three."""
END_WEIGHT, MASS_WEIGHT, EARLY_S = 0.5, 0.15, 90.0
FRICTION_BORES = 100.0
"""The flow changes little within this many bores of a tee or a station."""


class Break(NamedTuple):
    """The flows from the end toward its pipe's start and from the other, the mass of each, and what feeds them."""

    flows: Flows
    masses_kg: Array
    supply: Supply
    legs_m: tuple[float, float]


@lru_cache(maxsize=512)
def _solved(supply: Supply, gas: Gas, solver: Solver) -> tuple[Flows, Array]:
    """An emptied pipe breathes a little air back in, which is no release."""
    run = supply_outflow(supply, gas, solver)
    return Flows(run.time_s, *run.flow_kg_s.T.clip(0)), run.released_kg()


class Supplied:
    def __init__(self, network: GasNetwork, values: Values) -> None:
        self._network, self._values, self._gas, number = network, values, natural_gas(values), values.number
        self._solver = Solver(
            *(number(f"outflow.{name}") for name in ("friction_factor", "crossover_loss", "cell_growth"))
        )
        distances_m = 1e3 * number("outflow.station_distance_km"), 1e3 * number("outflow.valve_distance_km")
        self._assumed = Assumptions(*distances_m, number("defaults.gas_valve_closing_s"))
        self._points_m: dict[tuple[Stretch, float], Array] = {}
        self._breaks: dict[tuple[Stretch, float, float], Break] = {}

    def along(self, segment: Segment, section: InputSection) -> tuple[Array, list[Break]]:
        """A segment's break points in its line's chainage, and their breaks with the line's upstream end first."""
        name, part = segment.pipeline_id, self._network.part(segment.pipeline_id)
        pipe, stretch = self._network.pipes[name], self._network.stretch_at(name, (segment.from_km + segment.to_km) / 2)
        slowest_s = math.inf if pd.isna(section.valve_time_s) else section.valve_time_s
        if (stretch, slowest_s) not in self._points_m:
            self._breaks.clear()
            self._points_m[stretch, slowest_s] = self._points(pipe, stretch, slowest_s)
        points_m = self._points_m[stretch, slowest_s]
        low_m, high_m = sorted(1e3 * part.pipe_km(km) for km in (segment.from_km, segment.to_km))
        if points_m.size == 1:
            own_m, breaks = np.array([(low_m + high_m) / 2]), [self._break(pipe, stretch, points_m[0], slowest_s)]
        else:
            inset_m = min(INSET_M, (high_m - low_m) / 4)
            inner_m = points_m[(points_m > low_m + 2 * inset_m) & (points_m < high_m - 2 * inset_m)]
            own_m = np.r_[low_m + inset_m, inner_m, high_m - inset_m]
            breaks = [self._break(pipe, stretch, at_m, slowest_s) for at_m in own_m]
        breaks_m = 1e3 * np.array([part.own_km(at_m / 1e3) for at_m in own_m])
        return (breaks_m, breaks) if part.direction > 0 else (breaks_m[::-1], [_turned(b) for b in reversed(breaks)])

    def _points(self, pipe: Pipe, stretch: Stretch, slowest_s: float) -> Array:
        number = self._values.number

        @cache
        def sizes(at_m: float) -> tuple[Array, float]:
            found = self._break(pipe, stretch, at_m, slowest_s)
            if number("fire.follows_flow"):
                ends_kg_s = np.array(found.flows.mean_kg_s(0.0, EARLY_S))
            else:
                ends_kg_s = np.concatenate(found.flows.at(np.array([number("outflow.people_time_s")])))
            whole_kg_s = max(ends_kg_s.sum(), 1.0)
            of_ends = END_WEIGHT * (2 * ends_kg_s / whole_kg_s) ** SIZE_EXPONENT
            mass = MASS_WEIGHT * math.log(max(found.masses_kg.sum(), 1.0))
            return np.r_[SIZE_EXPONENT * math.log(whole_kg_s), of_ends], mass

        near_m = FRICTION_BORES * self._network.layout.links[stretch.link].bore_m
        return crowded_points_m(stretch.from_m, stretch.to_m, sizes, number("numerics.break_point_tolerance"), near_m)

    def _break(self, pipe: Pipe, stretch: Stretch, at_m: float, slowest_s: float) -> Break:
        key = stretch, round(at_m, 3), slowest_s
        if key not in self._breaks:
            at_m = min(max(at_m, stretch.from_m + SAME_M / 4), stretch.to_m - SAME_M / 4)
            legs_m, assumed = self._network.legs_m(pipe, at_m), self._assumed._replace(slowest_s=slowest_s)
            reaches_m = [leg_m + 2 * SAME_M for leg_m in legs_m]
            supply = supply_of(self._network.layout, stretch.link, at_m - stretch.from_m, reaches_m, assumed)
            self._breaks[key] = Break(*_solved(supply, self._gas, self._solver), supply, legs_m)
        return self._breaks[key]

    def described(self, found: Break, side: int) -> dict[str, float]:
        """The columns of `gas_outflows` that say what feeds one end. A leg with no valve has one at its far end."""
        supply, leg_m = found.supply, found.legs_m[side]
        pieces = [piece for piece in supply.pieces if supply.sides[piece.near] == side]
        valves = [(p.distance_m, p.closing_s) for p in pieces if math.isfinite(p.closing_s) and not p.is_crossover]
        valve_m, valve_s = min(valves, default=(leg_m, self._assumed.valve_s))
        length_m, here_pa = sum(piece.length_m for piece in pieces), supply.pressures_pa[0]
        mean_pa = (
            sum(p.length_m * (supply.pressures_pa[p.near] + supply.pressures_pa[p.far]) / 2 for p in pieces) / length_m
        )
        # Before friction acts, the open end of an isothermal rarefaction is sonic at 1/e of the density.
        sonic_kg_m2_s = math.sqrt(here_pa * density_kg_m3(np.array(here_pa), self._gas)) / math.e
        return {
            "leg_km": leg_m / 1e3,
            "supply_km": length_m / 1e3,
            "mean_pressure_mpa": gauge_mpa(mean_pa),
            "valve_distance_km": valve_m / 1e3,
            "valve_time_s": valve_s,
            "feed_kg_s": sum(flow for node, flow, _ in supply.feeds if supply.sides[node] == side),
            "crossovers": sum(piece.is_crossover for piece in pieces),
            "initial_flow_kg_s": math.pi / 4 * pieces[0].bore_m ** 2 * sonic_kg_m2_s,
            "mass_kg": float(found.masses_kg[side]),
        }


def _turned(found: Break) -> Break:
    time_s, back, on = found.flows
    supply = found.supply._replace(sides=tuple(1 - side for side in found.supply.sides))
    return Break(Flows(time_s, on, back), found.masses_kg[::-1], supply, (found.legs_m[1], found.legs_m[0]))
