"""The gas lines of a shard, and those joined to them, as one layout of pipes, valves, stations and links."""

import math
from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, TypeVar

import pandas as pd

from pipeqra.models.gas.network import Layout, Link
from pipeqra.study.pipes.spans import Span, spans
from pipeqra.study.pipes.whole import Part, Pipe, pipes_of
from pipeqra.tasks.common.units import absolute_pa
from pipeqra.tasks.engine.stage import JOINED_PREFIX, Inputs
from pipeqra.tasks.rows.lines import InputCrossover, InputJoint, InputPipeline, InputSection, InputStation, InputValve

READS = {
    "joined_input_pipelines": "pipeline_id length_km pressure_mpa end_pressure_mpa",
    "joined_input_sections": "pipeline_id section from_km to_km diameter_mm wall_mm pressure_mpa has_own_pressure "
    "flow_m3_h",
    "joined_input_valves": "pipeline_id km closing_time_s is_added",
    "joined_input_stations": "pipeline_id km suction_pressure_mpa discharge_pressure_mpa trip_time_s",
    "joined_input_crossovers": "pipeline_id km other_pipeline_id other_km diameter_mm is_open closing_time_s",
    "joined_input_joints": "pipeline_id km other_pipeline_id other_km kind",
}
SAME_M = 0.01
ENDLESS_M = 1e8
TEE_LOSS = 1.0
"""Gas that turns into a branch is brought up to speed from rest, and loses that speed when it leaves."""

_Placed = TypeVar("_Placed", InputValve, InputStation, InputCrossover, InputJoint)


class Stretch(NamedTuple):
    """Even pipe between two things that bear on the flow, by its pipe's chainage, and its link in the layout."""

    from_m: float
    to_m: float
    link: int


class _Run(NamedTuple):
    from_m: float
    to_m: float
    bore_m: float
    from_pa: float
    to_pa: float
    flow_m3_h: float

    def pressure_pa(self, at_m: float) -> float:
        share = (at_m - self.from_m) / (self.to_m - self.from_m)
        return math.sqrt(self.from_pa**2 + (self.to_pa**2 - self.from_pa**2) * share)

    def goes_on_as(self, other: "_Run") -> bool:
        """Whether the two are one pipe whose pressure follows one law."""
        whole = self._replace(to_m=other.to_m, to_pa=other.to_pa)
        is_smooth = all(
            math.isclose(whole.pressure_pa(self.to_m), pa, rel_tol=1e-4) for pa in (self.to_pa, other.from_pa)
        )
        return self.bore_m == other.bore_m and is_smooth


@dataclass
class _Knot:
    """A point of a pipe at which something is. It has a node on each side."""

    at_m: float
    valves: list[InputValve] = field(default_factory=list)
    stations: list[tuple[InputStation, int]] = field(default_factory=list)
    is_teed: bool = False
    nodes: tuple[int, int] = (-1, -1)
    bore_m: float = 0.0


class GasNetwork:
    def __init__(self, inputs: Inputs) -> None:
        self._pipelines = inputs.by_line(InputPipeline, JOINED_PREFIX)
        self._sections = inputs.by_line(InputSection, JOINED_PREFIX)
        self._valves = inputs.by_line(InputValve, JOINED_PREFIX)
        self._stations = inputs.by_line(InputStation, JOINED_PREFIX)
        self._crossovers = inputs.by_line(InputCrossover, JOINED_PREFIX)
        self._joints = inputs.by_line(InputJoint, JOINED_PREFIX)
        self._values, self.layout = inputs.values, Layout()
        lengths_km = {name: line.length_km for name, [line] in self._pipelines.items()}
        self.pipes = pipes_of(lengths_km, inputs.rows(InputJoint, JOINED_PREFIX))
        self._stretches: dict[Pipe, list[Stretch]] = {}
        self._knots: dict[Pipe, list[_Knot]] = {}
        self._stations_m: defaultdict[Pipe, list[float]] = defaultdict(list)
        for number, pipe in enumerate(dict.fromkeys(self.pipes.values())):
            self._add_pipe(number, pipe)
        self._add_side_links()

    def stretch_at(self, pipeline_id: str, km: float) -> Stretch:
        own = self._stretches[self.pipes[pipeline_id]]
        return own[max(bisect([stretch.from_m for stretch in own], self.pipe_m(pipeline_id, km)) - 1, 0)]

    def part(self, pipeline_id: str) -> Part:
        return self.pipes[pipeline_id].part[pipeline_id]

    def pipe_m(self, pipeline_id: str, km: float) -> float:
        return 1e3 * self.part(pipeline_id).pipe_km(km)

    def legs_m(self, pipe: Pipe, at_m: float) -> tuple[float, float]:
        """Back and on, to a station. A pipe that lists none is part of a longer system; one that does has no others."""
        stations_m, usual_m = self._stations_m[pipe], 1e3 * self._values.number("outflow.station_distance_km")
        back_m, on_m = (
            min(
                (side * (station_m - at_m) for station_m in stations_m if side * (station_m - at_m) > 0),
                default=max(usual_m, to_end_m * bool(stations_m)),
            )
            for side, to_end_m in ((-1, at_m), (1, 1e3 * pipe.length_km - at_m))
        )
        return back_m, on_m

    def _own(self, table: dict[str, list[_Placed]], pipe: Pipe) -> list[tuple[_Placed, float]]:
        """A table's rows on a pipe, with their chainage on it."""
        names = [part.pipeline_id for part in pipe.parts]
        return [(row, self.pipe_m(name, row.km)) for name in names for row in table.get(name, [])]

    def _runs(self, pipe: Pipe) -> list[_Run]:
        runs = []
        for part in pipe.parts:
            name = part.pipeline_id
            own = spans(self._pipelines[name][0], self._stations.get(name, []))
            for section, span in ((section, span) for section in self._sections[name] for span in own):
                ends_km = max(section.from_km, span.from_km), min(section.to_km, span.to_km)
                if ends_km[1] - ends_km[0] > SAME_M / 1e3:
                    ends = sorted((1e3 * part.pipe_km(km), _pressure_pa(section, span, km)) for km in ends_km)
                    bore_m = (section.diameter_mm - 2 * section.wall_mm) / 1e3
                    flow_m3_h = 0.0 if pd.isna(section.flow_m3_h) else section.flow_m3_h
                    runs.append(_Run(ends[0][0], ends[1][0], bore_m, ends[0][1], ends[1][1], flow_m3_h))
        return sorted(runs)

    def _knots_of(self, pipe: Pipe, runs: list[_Run]) -> list[_Knot]:
        valves, stations = self._own(self._valves, pipe), self._own(self._stations, pipe)
        tees_m = [at_m for joint, at_m in self._own(self._joints, pipe) if joint.kind == "tee"]
        places_m = [0.0, 1e3 * pipe.length_km, *tees_m, *(at_m for _, at_m in (*valves, *stations))]
        places_m += [at_m for crossover, at_m in self._own(self._crossovers, pipe) if crossover.is_open]
        places_m += [before.to_m for before, after in pairwise(runs) if not before.goes_on_as(after)]
        knots = self._knots[pipe] = [_Knot(0.0)]
        for at_m in sorted(places_m):
            if at_m - knots[-1].at_m > SAME_M:
                knots.append(_Knot(at_m))
        for valve, at_m in valves:
            self._knot(pipe, at_m).valves.append(valve)
        for station, at_m in stations:
            self._knot(pipe, at_m).stations.append((station, pipe.part[station.pipeline_id].direction))
            self._stations_m[pipe].append(at_m)
        for at_m in tees_m:
            self._knot(pipe, at_m).is_teed = True
        return knots

    def _knot(self, pipe: Pipe, at_m: float) -> _Knot:
        return min(self._knots[pipe], key=lambda knot: abs(knot.at_m - at_m))

    def _add_pipe(self, number: int, pipe: Pipe) -> None:
        layout, runs = self.layout, self._runs(pipe)
        knots, starts_m = self._knots_of(pipe, runs), [run.from_m for run in runs]
        bores_m = []
        for knot in knots:
            sides = [runs[max(bisect(starts_m, knot.at_m + side * SAME_M / 2) - 1, 0)] for side in (-1, 1)]
            back, on = (layout.add_node(run.pressure_pa(knot.at_m)) for run in sides)
            knot.nodes, knot.bore_m = (back, on), min(run.bore_m for run in sides)
            bores_m.append(sides[1].bore_m)
            valve = min(knot.valves, key=lambda valve: valve.closing_time_s, default=None)
            closing_s = valve.closing_time_s if valve else math.inf
            if any(not valve.is_added for valve in knot.valves):
                layout.with_valves.add(number)
            if not knot.stations:
                loss = 1 - (knot.bore_m / max(run.bore_m for run in sides)) ** 4
                is_added = all(valve.is_added for valve in knot.valves)
                layout.add_link(Link("joint", (back,), (on,), knot.bore_m, 0.0, number, loss, closing_s, is_added))
            for station, direction in knot.stations:
                flow_kg_s = (
                    max(run.flow_m3_h for run in sides) / 3600 * self._values.number("gas.standard_density_kg_m3")
                )
                # A station at the far end of a pipe discharges into nothing that is drawn.
                if knot is not knots[-1 if direction > 0 else 0]:
                    layout.feeds[knot.nodes[direction > 0]] = flow_kg_s, min(station.trip_time_s, closing_s)
        self._stretches[pipe] = []
        for (before, after), bore_m in zip(pairwise(knots), bores_m, strict=False):
            link = Link("pipe", before.nodes[1:], after.nodes[:1], bore_m, after.at_m - before.at_m, number)
            self._stretches[pipe].append(Stretch(before.at_m, after.at_m, layout.add_link(link)))
        if pipe.is_ring:
            layout.add_link(Link("joint", knots[-1].nodes[1:], knots[0].nodes[:1], knots[0].bore_m, pipe=number))
            return
        for knot, outer in ((knots[0], knots[0].nodes[0]), (knots[-1], knots[-1].nodes[1])):
            if not (knot.is_teed or knot.stations):
                beyond = layout.add_node(layout.pressures_pa[outer])
                layout.add_link(Link("assumed", (outer,), (beyond,), knot.bore_m, ENDLESS_M, number))

    def _add_side_links(self) -> None:
        """Each stands in the tables of both its lines, and is taken from one."""
        tees = [joint for own in self._joints.values() for joint in own if joint.kind == "tee"]
        crossovers = [row for own in self._crossovers.values() for row in own if row.is_open]
        for tee in filter(self._is_taken, tees):
            self.layout.add_link(Link("tee", *self._ports(tee, is_tee=True), loss=TEE_LOSS))
        for row in filter(self._is_taken, crossovers):
            tails, heads, _ = self._ports(row, is_tee=False)
            loss, bore_m = self._values.number("outflow.crossover_loss"), row.diameter_mm / 1e3
            self.layout.add_link(Link("crossover", tails, heads, bore_m, loss=loss, closing_s=row.closing_time_s))

    def _is_taken(self, row: InputJoint | InputCrossover) -> bool:
        return row.pipeline_id < row.other_pipeline_id and row.other_pipeline_id in self.pipes

    def _ports(self, row: InputJoint | InputCrossover, is_tee: bool) -> tuple[tuple[int, ...], tuple[int, ...], float]:
        """The nodes at each end of a link, and the narrower of the two pipes' bores."""
        tails, own_m = self._port(row.pipeline_id, row.km, is_tee)
        heads, other_m = self._port(row.other_pipeline_id, row.other_km, is_tee)
        return tails, heads, min(own_m, other_m)

    def _port(self, pipeline_id: str, km: float, is_tee: bool) -> tuple[tuple[int, ...], float]:
        """The nodes at which a link may join a pipe, the one of higher pressure first, and the pipe's bore.

        A valve or station at the end of a branch stands between it and its tee; a crossover there joins within them.
        """
        pipe = self.pipes[pipeline_id]
        knot, knots = self._knot(pipe, self.pipe_m(pipeline_id, km)), self._knots[pipe]
        if knot is knots[0] or knot is knots[-1]:
            return (knot.nodes[(knot is knots[0]) != is_tee],), knot.bore_m
        return tuple(sorted(knot.nodes, key=lambda node: -self.layout.pressures_pa[node])), knot.bore_m


def _pressure_pa(section: InputSection, span: Span, km: float) -> float:
    if section.has_own_pressure:
        return float(absolute_pa(section.pressure_mpa))
    inlet_pa, outlet_pa = absolute_pa(span.inlet_mpa), absolute_pa(span.outlet_mpa or span.inlet_mpa)
    return math.sqrt(inlet_pa**2 + (outlet_pa**2 - inlet_pa**2) * (km - span.from_km) / (span.to_km - span.from_km))
