"""A broken gas line, with its valves, compressors and neighbouring strings, as a network for the flow solver."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeqra.models.gas.pipe_flow import History, Network, blowdown
from pipeqra.models.gas.state import Gas, density_kg_m3
from pipeqra.models.quantities import ATMOSPHERE_PA, Array

FINE_BORES = 10.0
"""Cells are even within about this many bores of the break, and grow in proportion to the distance beyond."""
JOINT_M, CROSSOVER_M = 0.1, 30.0
"""Lengths that give the gas in a valve and in a crossover its inertia. Neither holds any gas."""


@dataclass(frozen=True)
class End:
    """The pipe on one side of the break, as far as its station."""

    pressure_pa: float
    length_m: float
    valve_distance_m: float
    valve_time_s: float
    feed_kg_s: float = 0.0
    trip_time_s: float = 0.0


@dataclass(frozen=True)
class Crossover:
    """An open link to a neighbour, by its number, at `offset_m` downstream of the break."""

    offset_m: float
    bore_m: float
    closing_time_s: float
    neighbour: int


@dataclass(frozen=True)
class Corridor:
    """A neighbour runs unbroken between the same stations as the broken string, and starts at its pressure."""

    bore_m: float
    upstream: End
    downstream: End
    neighbour_bores_m: tuple[float, ...] = ()
    crossovers: tuple[Crossover, ...] = ()


@dataclass(frozen=True)
class Solver:
    """`growth` is the share by which each cell exceeds the last; time steps grow a third as fast."""

    friction_factor: float
    crossover_loss: float
    growth: float


def corridor_outflow(corridor: Corridor, gas: Gas, solver: Solver) -> History:
    """The flows from the upstream and the downstream end. Z keeps its value at the starting pressure."""
    sound_m_s = isothermal_sound_m_s(corridor, gas)
    return blowdown(network_of(corridor, gas, solver), sound_m_s, ATMOSPHERE_PA / sound_m_s**2, solver.growth / 3)


def isothermal_sound_m_s(corridor: Corridor, gas: Gas) -> float:
    pressure_pa = (corridor.upstream.pressure_pa + corridor.downstream.pressure_pa) / 2
    return math.sqrt(pressure_pa / density_kg_m3(np.array(pressure_pa), gas))


def network_of(corridor: Corridor, gas: Gas, solver: Solver) -> Network:
    """All strings have nodes at the same chainages, numbered across the corridor first, so that links are short."""
    ends = corridor.upstream, corridor.downstream
    back_m, on_m = (_distances_m(corridor, end, side, solver.growth) for end, side in zip(ends, (-1, 1), strict=True))
    x_m, gap = np.r_[-back_m[::-1], on_m], back_m.size - 1
    bores_m = np.array([corridor.bore_m, *corridor.neighbour_bores_m])
    areas_m2, steps_m = np.pi / 4 * bores_m**2, np.diff(x_m)
    node = np.arange(x_m.size * bores_m.size).reshape(x_m.size, -1)

    closing_s = np.full(node[1:].shape, np.inf)
    closing_s[gap, 0] = 0.0
    feed_kg_s, feed_end_s = np.zeros(node.size), np.zeros(node.size)
    for end, side, far in zip(ends, (-1, 1), node[[0, -1], 0], strict=True):
        closing_s[(steps_m == 0) & (x_m[1:] == side * end.valve_distance_m), 0] = end.valve_time_s
        is_at_station = end.valve_distance_m >= end.length_m
        feed_kg_s[far] = end.feed_kg_s
        feed_end_s[far] = min(end.trip_time_s, end.valve_time_s) if is_at_station else end.trip_time_s

    lengths_m = np.maximum(steps_m, JOINT_M * (steps_m == 0))[:, None]
    resistance = solver.friction_factor * steps_m[:, None] / bores_m
    pipes = np.broadcast_arrays(node[:-1], node[1:], lengths_m, areas_m2, resistance, steps_m[:, None] > 0, closing_s)
    links = [np.stack(pipes, axis=-1).reshape(-1, len(pipes))]
    for crossover in corridor.crossovers:
        # One that shares its place with a valve joins on the side of the break, where the valve does not stop it.
        there = np.flatnonzero(x_m == crossover.offset_m)
        joined = node[there[0] if crossover.offset_m > 0 else there[-1], [0, 1 + crossover.neighbour]]
        area_m2 = np.pi / 4 * crossover.bore_m**2
        links.append(np.array([[*joined, CROSSOVER_M, area_m2, solver.crossover_loss, 0, crossover.closing_time_s]]))
    tail, head, length_m, area, losses, is_pipe, shut_s = np.ascontiguousarray(np.concatenate(links).T)

    densities = density_kg_m3(np.array([end.pressure_pa for end in ends]), gas)
    return Network(
        volume_m3=np.outer((np.r_[0, steps_m] + np.r_[steps_m, 0]) / 2, areas_m2).ravel(),
        density_kg_m3=np.repeat(densities, [back_m.size * bores_m.size, on_m.size * bores_m.size]),
        feed_kg_s=feed_kg_s,
        feed_end_s=feed_end_s,
        tail=tail.astype(np.intp),
        head=head.astype(np.intp),
        length_m=length_m,
        area_m2=area,
        resistance=losses,
        is_pipe=is_pipe,
        closing_s=shut_s,
        exits=node[[gap, gap + 1], 0],
        exit_area_m2=np.full(2, areas_m2[0]),
    )


def _distances_m(corridor: Corridor, end: End, side: int, growth: float) -> Array:
    """Nodes from the break outward: one at each crossover, and two at the valve."""
    fine_m = FINE_BORES * corridor.bore_m
    valves_m = [end.valve_distance_m] if end.valve_distance_m < end.length_m else []
    joints_m = [side * crossover.offset_m for crossover in corridor.crossovers if side * crossover.offset_m > 0]
    assert max(joints_m, default=0) <= end.length_m
    knots_m = sorted({0.0, end.length_m, *valves_m, *joints_m})
    nodes_m = [*knots_m, *valves_m]
    for near_m, far_m in pairwise(knots_m):
        cells = math.ceil(math.log((far_m + fine_m) / (near_m + fine_m)) / growth)
        nodes_m += list(np.geomspace(near_m + fine_m, far_m + fine_m, cells + 1)[1:-1] - fine_m)
    return np.sort(nodes_m)
