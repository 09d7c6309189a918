"""The pipes that feed a break: its own legs, and whatever tees and open crossovers join to them."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from pipeqra.models.gas.corridor import CROSSOVER_M, FINE_BORES, JOINT_M, Solver
from pipeqra.models.gas.pipe_flow import History, Network, blowdown
from pipeqra.models.gas.state import Gas, density_kg_m3
from pipeqra.models.groups import counted
from pipeqra.models.quantities import ATMOSPHERE_PA

EQUAL_PRESSURES = 0.995
"""A pipe that starts at less than this share of its neighbour's pressure lies behind a regulator."""


class Link(NamedTuple):
    """A length of even pipe, or a fitting of no length. An end may be either of two nodes: the nearer to the break.

    `pipe` numbers the pipe that it is part of. The square of the pressure is linear along a pipe. One that is
    `assumed` carries a drawn pipe on past its open end.
    """

    kind: Literal["pipe", "assumed", "joint", "tee", "crossover"]
    tails: tuple[int, ...]
    heads: tuple[int, ...]
    bore_m: float
    length_m: float = 0.0
    pipe: int = -1
    loss: float = 0.0
    closing_s: float = math.inf
    is_added_valve: bool = False


@dataclass
class Layout:
    """Nodes with their absolute pressures, the links between them, and the pipes on which valves are listed.

    `feeds` has the flow of each node at which a station discharges, and the time at which it trips.
    """

    pressures_pa: list[float] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    feeds: dict[int, tuple[float, float]] = field(default_factory=dict)
    with_valves: set[int] = field(default_factory=set)
    at_node: defaultdict[int, list[int]] = field(default_factory=lambda: defaultdict(list))

    def add_node(self, pressure_pa: float) -> int:
        self.pressures_pa.append(pressure_pa)
        return len(self.pressures_pa) - 1

    def add_link(self, link: Link) -> int:
        for node in {*link.tails, *link.heads}:
            self.at_node[node].append(len(self.links))
        self.links.append(link)
        return len(self.links) - 1


class Assumptions(NamedTuple):
    """How far a pipe is followed; where and when a valve that is not listed shuts; and the longest that any takes."""

    reach_m: float
    valve_m: float
    valve_s: float
    slowest_s: float = math.inf


class Piece(NamedTuple):
    """A link as one break sees it: from its node nearer to the break, `distance_m` away, to the further one."""

    near: int
    far: int
    distance_m: float
    length_m: float
    bore_m: float
    loss: float
    closing_s: float
    is_crossover: bool


class Supply(NamedTuple):
    """All that feeds one break, whose two open ends are the nodes 0 and 1. Equal supplies give equal flows."""

    pressures_pa: tuple[float, ...]
    pieces: tuple[Piece, ...]
    feeds: tuple[tuple[int, float, float], ...]
    sides: tuple[int, ...]
    """For each node, the open end that it is nearest to."""


class _Way(NamedTuple):
    """The shortest way to a node. Valves past a crossover stay open, as the crossover is what shuts."""

    distance_m: float
    order: int
    node: int
    side: int
    shut_s: float
    has_valve: bool
    is_past_crossover: bool


def supply_of(layout: Layout, broken: int, at_m: float, legs_m: Sequence[float], assumed: Assumptions) -> Supply:
    """For a break at some distance from the tail of a link. Its own pipe is followed for the lengths `legs_m`."""
    return _Walk(layout, broken, at_m, legs_m, assumed).supply()


class _Walk:
    """Dijkstra's search from the two open ends, which are the nodes −1 and −2 of the layout."""

    def __init__(self, layout: Layout, broken: int, at_m: float, legs_m: Sequence[float], assumed: Assumptions) -> None:
        self._layout, self._legs_m, self._assumed, own = layout, legs_m, assumed, layout.links[broken]
        self._pipe, self._ways, self._taken = own.pipe, dict[int, _Way](), list[tuple[_Way, Link, int]]()
        ends_pa = layout.pressures_pa[own.tails[0]], layout.pressures_pa[own.heads[0]]
        self._here_pa = _between_pa(ends_pa[0], ends_pa[1], at_m / own.length_m)
        halves = {-1: own._replace(tails=(-1,), heads=own.tails, length_m=at_m)}
        halves[-2] = own._replace(tails=(-2,), length_m=own.length_m - at_m)
        queue, seen = [_Way(0.0, side, -1 - side, side, math.inf, False, False) for side in (0, 1)], {broken}
        while queue:
            way = heapq.heappop(queue)
            if self._ways.setdefault(way.node, way) is not way:
                continue
            fresh = [number for number in layout.at_node.get(way.node, ()) if number not in seen]
            seen.update(fresh)
            for link in [halves[way.node]] if way.node < 0 else [layout.links[number] for number in fresh]:
                if way.distance_m <= (reach_m := self._reach_m(way, link)):
                    far = (link.heads if way.node in link.tails else link.tails)[0]
                    self._taken.append((way, link, far))
                    if way.distance_m + link.length_m <= reach_m:
                        heapq.heappush(queue, self._onward(way, link, far))
        self._numbers, self._pressures_pa = {-1: 0, -2: 1}, [self._here_pa] * 2
        self._sides, self._pieces = [0, 1], list[Piece]()

    def _reach_m(self, way: _Way, link: Link) -> float:
        return self._legs_m[way.side] if link.pipe == self._pipe else self._assumed.reach_m

    def _closing_s(self, way: _Way, link: Link) -> float:
        """Of a link's own valve, if that is the first to shut off what lies beyond."""
        if link.kind == "crossover" or math.isinf(link.closing_s):
            return link.closing_s
        closing_s = min(link.closing_s, self._assumed.slowest_s)
        return closing_s if closing_s < way.shut_s and not way.is_past_crossover else math.inf

    def _assumes_valve(self, way: _Way, link: Link) -> bool:
        is_unlisted = link.kind == "assumed" or (link.kind == "pipe" and link.pipe not in self._layout.with_valves)
        is_open = not (way.has_valve or way.is_past_crossover)
        return is_unlisted and is_open and way.distance_m + link.length_m > self._assumed.valve_m

    def _onward(self, way: _Way, link: Link, far: int) -> _Way:
        is_crossover, is_assumed = link.kind == "crossover", self._assumes_valve(way, link)
        is_listed = math.isfinite(link.closing_s) and not (link.is_added_valve or is_crossover)
        closing_s = min(self._assumed.valve_s, self._assumed.slowest_s) if is_assumed else self._closing_s(way, link)
        flags = way.has_valve or is_listed or is_assumed, way.is_past_crossover or is_crossover
        order = len(self._taken) + 1
        return _Way(way.distance_m + link.length_m, order, far, way.side, min(way.shut_s, closing_s), *flags)

    def supply(self) -> Supply:
        taken, merged = self._taken, dict[int, int]()
        for way, link, far in taken:
            if link.length_m:
                self._add_pipe(way, link, far)
            elif far not in self._numbers and self._is_seamless(way, link, far):
                self._numbers[far] = merged[far] = self._numbers[way.node]
            else:
                ends = self._numbers[way.node], self._number(far, way.side)
                shape = way.distance_m, 0.0, link.bore_m, link.loss, self._closing_s(way, link)
                self._pieces.append(Piece(*ends, *shape, link.kind == "crossover"))
        feeds = [
            (number, *self._layout.feeds[node]) for node, number in self._numbers.items() if node in self._layout.feeds
        ]
        return _joined(Supply(tuple(self._pressures_pa), tuple(self._pieces), tuple(feeds), tuple(self._sides)))

    def _is_seamless(self, way: _Way, link: Link, far: int) -> bool:
        is_level = math.isclose(self._layout.pressures_pa[far], self._layout.pressures_pa[way.node], rel_tol=1e-6)
        return is_level and not link.loss and math.isinf(self._closing_s(way, link))

    def _add_pipe(self, way: _Way, link: Link, far: int) -> None:
        near, start_m = self._numbers[way.node], way.distance_m
        ends_pa, is_whole = (self._pressures_pa[near], self._layout.pressures_pa[far]), far in self._ways
        end_m = start_m + link.length_m if is_whole else self._reach_m(way, link)

        def node_at(distance_m: float) -> int:
            return self._new(_between_pa(*ends_pa, (distance_m - way.distance_m) / link.length_m), way.side)

        def add(far: int, from_m: float, to_m: float, closing_s: float = math.inf) -> int:
            self._pieces.append(Piece(near, far, from_m, to_m - from_m, link.bore_m, 0.0, closing_s, False))
            return far

        closing_s = min(self._assumed.valve_s, self._assumed.slowest_s)
        valve_m = max(self._assumed.valve_m, start_m)
        if self._assumes_valve(way, link) and valve_m < end_m and closing_s < way.shut_s:
            if valve_m > start_m:
                near = add(node_at(valve_m), start_m, valve_m)
            near, start_m = add(node_at(valve_m), valve_m, valve_m, closing_s), valve_m
        if end_m > start_m:
            add(self._number(far, way.side) if is_whole else node_at(end_m), start_m, end_m)

    def _number(self, node: int, side: int) -> int:
        if node not in self._numbers:
            self._numbers[node] = self._new(self._layout.pressures_pa[node], side)
        return self._numbers[node]

    def _new(self, pressure_pa: float, side: int) -> int:
        self._pressures_pa.append(pressure_pa)
        self._sides.append(side)
        return len(self._sides) - 1


def _between_pa(start_pa: float, end_pa: float, share: float) -> float:
    return math.sqrt(start_pa**2 + (end_pa**2 - start_pa**2) * share)


def _joined(supply: Supply) -> Supply:
    """Pieces of one even pipe that follow each other become one, so that every break on it has the same supply."""
    pressures, degrees = supply.pressures_pa, [0] * len(supply.pressures_pa)
    for node in (*(end for piece in supply.pieces for end in piece[:2]), *(feed[0] for feed in supply.feeds)):
        degrees[node] += 1
    ending: dict[int, Piece] = {}
    pieces: dict[Piece, None] = {}
    for piece in supply.pieces:
        before = ending.get(piece.near) if degrees[piece.near] == 2 and piece.length_m else None
        if (
            before
            and before.bore_m == piece.bore_m
            and pressures[before.near] == pressures[piece.near] == pressures[piece.far]
        ):
            del pieces[before]
            piece = before._replace(far=piece.far, length_m=before.length_m + piece.length_m)
        pieces[piece] = None
        if piece.length_m:
            ending[piece.far] = piece
    rounded = [(round(1e3 * p.distance_m) / 1e3, round(1e3 * p.length_m) / 1e3, p) for p in pieces]
    rounded.sort(key=lambda row: (row[0], supply.sides[row[2].near], row[1] > 0))
    order = list(dict.fromkeys([0, 1] + [end for _, _, piece in rounded for end in piece[:2]]))
    new = {node: number for number, node in enumerate(order)}
    return Supply(
        tuple(pressures[node] for node in order),
        tuple(Piece(new[p.near], new[p.far], distance_m, length_m, *p[4:]) for distance_m, length_m, p in rounded),
        tuple((new[node], flow, trip_s) for node, flow, trip_s in supply.feeds if node in new),
        tuple(supply.sides[node] for node in order),
    )


def supply_outflow(supply: Supply, gas: Gas, solver: Solver) -> History:
    """The flows from the two open ends. All gas starts at rest at its own pressure; Z keeps its value at the break.

    Where the pressure steps down away from the break, a regulator lets no gas pass that way. Where it steps up, the
    regulator is taken to open fully.
    """
    near, far, distance_m, length_m, bore_m, loss, closing_s, is_crossover = np.array(supply.pieces, dtype=float).T
    tails, heads, ends_pa = near.astype(np.intp), far.astype(np.intp), np.array(supply.pressures_pa)
    from_m = distance_m + FINE_BORES * bore_m[0]
    growths = np.log1p(length_m / from_m)
    cells = np.maximum(np.ceil(growths / solver.growth), 1).astype(np.intp)
    piece, place = counted(cells)
    # Each cell but the last of its piece ends at a new node.
    is_inner = place < cells[piece] - 1
    outer_m = from_m[piece] * np.expm1(growths[piece] * (place + 1) / cells[piece])
    cell_m = outer_m - np.where(place > 0, np.roll(outer_m, 1), 0)
    head = np.where(is_inner, ends_pa.size - 1 + np.cumsum(is_inner), heads[piece])
    tail = np.where(place > 0, np.roll(head, 1), tails[piece])
    own, shares = piece[is_inner], outer_m[is_inner] / length_m[piece[is_inner]]
    pressure_pa = np.r_[ends_pa, np.sqrt(ends_pa[tails[own]] ** 2 * (1 - shares) + ends_pa[heads[own]] ** 2 * shares)]

    # Nodes are numbered by their distance, so that the solver's elimination runs in from the tips.
    away_m = np.zeros(pressure_pa.size)
    away_m[head] = (distance_m[piece] + outer_m).clip(min=1e-9)
    away_m[:2] = 0
    order = np.argsort(away_m, kind="stable")
    number, is_pipe, area_m2 = np.argsort(order), cell_m > 0, (np.pi / 4 * bore_m**2)[piece]
    tail, head, density = number[tail], number[head], density_kg_m3(pressure_pa[order], gas)
    half_m3 = area_m2 * np.where(is_pipe, cell_m, JOINT_M / 100) / 2
    feed_kg_s, feed_end_s = np.zeros((2, order.size))
    for node, flow_kg_s, trip_s in supply.feeds:
        feed_kg_s[number[node]], feed_end_s[number[node]] = flow_kg_s, trip_s
    network = Network(
        volume_m3=np.bincount(tail, half_m3, order.size) + np.bincount(head, half_m3, order.size).astype(float),
        density_kg_m3=density,
        feed_kg_s=feed_kg_s,
        feed_end_s=feed_end_s,
        tail=tail,
        head=head,
        length_m=np.where(is_pipe, cell_m, np.where(is_crossover, CROSSOVER_M, JOINT_M)[piece]),
        area_m2=area_m2,
        resistance=solver.friction_factor * cell_m / bore_m[piece] + loss[piece],
        is_pipe=is_pipe.astype(float),
        closing_s=closing_s[piece],
        exits=np.array([0, 1], dtype=np.intp),
        exit_area_m2=np.full(2, area_m2[0]),
    )
    sound_m_s = math.sqrt(ends_pa[0] / density[0])
    events = [(p.closing_s, p.distance_m / sound_m_s) for p in supply.pieces if math.isfinite(p.closing_s)]
    events += [(trip_s, float(away_m[node]) / sound_m_s) for node, _, trip_s in supply.feeds]
    one_way = ~is_pipe & (ends_pa[heads] < EQUAL_PRESSURES * ends_pa[tails])[piece]
    return blowdown(network, sound_m_s, ATMOSPHERE_PA / sound_m_s**2, solver.growth / 3, events, one_way)
