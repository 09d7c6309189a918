"""The liquid lines of a shard, as the hazards and the releases both read them. Each is a part of its whole pipe."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from pipeqra.models.oil.drainage import Drain, drain
from pipeqra.models.oil.liquid import hydraulic_gradient
from pipeqra.models.oil.pumping import Supply, leak_m3_s
from pipeqra.models.pipe import bore_area_m2
from pipeqra.models.quantities import GRAVITY_M_S2, Array, Flags
from pipeqra.study.parameters.registry import Values
from pipeqra.study.pipes.liquid_line import LiquidLine
from pipeqra.study.pipes.whole import Part, Pipe, pipes_of
from pipeqra.tasks.engine.stage import EVERY_COLUMN, JOINED_PREFIX, Inputs
from pipeqra.tasks.hazards.oil_courses import Course, Fitting, Way, ways
from pipeqra.tasks.hazards.oil_pipes import OilPipe, Rows
from pipeqra.tasks.rows.lines import InputJoint, InputPipeline, InputProfile, InputSection, InputStation, InputValve

SECTION_COLUMNS = "pipeline_id section from_km to_km diameter_mm wall_mm pressure_mpa has_own_pressure flow_m3_h"
SECTION_COLUMNS += " valve_time_s"
_JOINED = {
    "input_pipelines": "pipeline_id product length_km pressure_mpa end_pressure_mpa",
    "input_sections": SECTION_COLUMNS,
    "input_profiles": EVERY_COLUMN,
    "input_valves": "pipeline_id km closing_time_s is_added",
    "input_stations": "pipeline_id km suction_pressure_mpa discharge_pressure_mpa",
    "input_joints": "pipeline_id km other_pipeline_id other_km kind",
}
READS = {JOINED_PREFIX + table: columns for table, columns in _JOINED.items()}
PARAMETERS = ["liquid", "spill", "defaults.oil_valve_closing_s", "numerics.spill_step_m", "stress.modulus_mpa"]
BRANCH_SPEED_M_S = 10.0
"""A branch's friction factor is taken at this speed, which errs low for any slower leak."""


@dataclass(frozen=True)
class Joined:
    """A row's place in its pipe. `mains` are the pipes that it branches from: its own chainage there, and theirs."""

    part: Part
    numbers: Mapping[tuple[str, int], int]
    is_apart: bool
    course: Course
    ways: list[Way]
    mains: list[tuple[float, OilPipe, float]]


@dataclass(frozen=True)
class OilLine:
    """`hydraulics` is the whole pipe's. Every method takes points in the row's own chainage."""

    id: str
    hydraulics: LiquidLine
    sections: list[InputSection]
    valves: list[InputValve]
    stations: list[InputStation]
    values: Values
    place: Joined | None = None

    @cached_property
    def joined(self) -> Joined:
        """A line that is given no place is a pipe of its own, whose relaxing is not known."""
        if self.place:
            return self.place
        fittings = [Fitting("station", station.km) for station in self.stations]
        fittings += [Fitting("valve", valve.km, valve.closing_time_s, valve.is_added) for valve in self.valves]
        profile = self.hydraulics.profile
        course = Course(profile, np.full(profile.chainage_m.size, np.nan), tuple(fittings))
        numbers = {(self.id, section.section): section.section for section in self.sections}
        return Joined(Part(self.id, 0.0, self.sections[-1].to_km, 1), numbers, False, course, [], [])

    def pipe_m(self, points_m: Array) -> Array:
        part = self.joined.part
        return part.start_km * 1e3 + (points_m if part.direction > 0 else part.length_km * 1e3 - points_m)

    def elevation_m(self, points_m: Array) -> Array:
        return self.hydraulics.elevation_m(self.pipe_m(points_m))

    def supply(self, section: InputSection, points_m: Array) -> Supply:
        return self.hydraulics.supply(self.joined.numbers[self.id, section.section], self.pipe_m(points_m))

    def leak_kg_s(self, section: InputSection, points_m: Array, area_m2: float) -> Array:
        """The rate through a hole while the pumps run. A branch takes what its main line can give, if that is more."""
        orifice_m2 = np.array(area_m2 * self.values.number("spill.discharge_coefficient"))
        supply, most = self.supply(section, points_m), self.values.number("spill.most_supply")
        leak = leak_m3_s(supply, np.array(section.flow_m3_h / 3600), orifice_m2, most)
        for tee_m, main, main_m in self.joined.mains:
            there, at_m = main.section_at(main_m), self.pipe_m(points_m)
            fed = main.hydraulics.supply(main.numbers[there.pipeline_id, there.section], np.full(at_m.size, main_m))
            in_series_m2 = (orifice_m2**-2 + self._resistance(section) * np.abs(at_m - tee_m)) ** -0.5
            through = leak_m3_s(
                fed._replace(head_m=supply.head_m), np.array(there.flow_m3_h / 3600), in_series_m2, most
            )
            for station in self.joined.course.of_kind("station"):
                through = through * ((station.km * 1e3 - tee_m) * (station.km * 1e3 - at_m) > 0)
            leak = np.maximum(leak, through)
        return leak * self.hydraulics.liquid.density_kg_m3

    def free_m3_s(self, section: InputSection, points_m: Array, area_m2: float) -> Array:
        """The rate through a hole at the moment that it opens."""
        speed_m_s = np.sqrt(2 * GRAVITY_M_S2 * self.supply(section, points_m).head_m.clip(min=0))
        return np.asarray(area_m2 * self.values.number("spill.discharge_coefficient") * speed_m_s)

    def bounds(self, section: InputSection, points_m: Array, side: int) -> tuple[Array, Array, float]:
        """Those of `Course.bounds`, toward the row's start (`side` −1) or its end."""
        joined = self.joined
        return joined.course.bounds(section, self.pipe_m(points_m), side * joined.part.direction, self.values)

    def shut_in_m3(self, section: InputSection, points_m: Array) -> Array:
        """The volume of the pipe between the valves on both sides."""
        at_m = self.pipe_m(points_m)
        back_m, forward_m = self._sides(self.joined.course, section, at_m)[1]
        return self.hydraulics.volume_m3(at_m - back_m, at_m + forward_m)

    def give_m3(self, section: InputSection, points_m: Array) -> Array:
        """What all the pipe between the valves gives up as its pressure falls to nothing."""
        course, at_m = self.joined.course, self.pipe_m(points_m)
        back_m, forward_m = self._sides(course, section, at_m)[1]
        total_m3 = course.given_m3(at_m - back_m, at_m + forward_m)
        for way, own, way_m in self._ways(at_m):
            end_m = np.maximum(way_m + way.course.bounds(section, way_m, 1, self.values)[1], way.last_m)
            total_m3[own] += way.course.given_m3(np.full(way_m.size, way.last_m), end_m)
        return total_m3

    def drained(self, section: InputSection, points_m: Array, hole: Drain) -> tuple[Array, Array]:
        """The volume that gravity drains, and how long it runs.

        Each way through a tee adds what it would add alone. That errs high, so the sum is held to what the hole can
        pass under the highest of them.
        """
        course, at_m = self.joined.course, self.pipe_m(points_m)
        own_m3, running_s = drain(course.profile, at_m, *self._sides(course, section, at_m), hole)
        added_m3, level_m = np.zeros(at_m.size), self.elevation_m(points_m)
        top_m = course.profile.elevation_m.max()
        for way, own, way_m in self._ways(at_m):
            x, z, _ = profile = way.course.profile
            if z[x > way.last_m].max() <= level_m[own].min():
                continue
            open_m, shut_m, shut_s = self._sides(way.course, section, way_m)
            with_m3, with_s = drain(profile, way_m, open_m, shut_m, shut_s, hole)
            open_m[1], shut_m[1] = (np.minimum(reach_m[1], way.last_m - way_m) for reach_m in (open_m, shut_m))
            added_m3[own] += (with_m3 - drain(profile, way_m, open_m, shut_m, shut_s, hole)[0]).clip(min=0)
            running_s[own], top_m = np.maximum(running_s[own], with_s), max(top_m, z.max())
        most_m3 = hole.orifice_m2 * np.sqrt(2 * GRAVITY_M_S2 * (top_m - level_m).clip(min=0)) * hole.duration_s
        return np.maximum(own_m3, np.minimum(own_m3 + added_m3, most_m3)), running_s

    def _sides(self, course: Course, section: InputSection, at_m: Array) -> tuple[Array, Array, Array]:
        open_m, shut_m, shut_s = zip(*(course.bounds(section, at_m, s, self.values) for s in (-1, 1)), strict=True)
        return np.array(open_m), np.array(shut_m), np.repeat(np.array(shut_s)[:, None], at_m.size, axis=1)

    def _ways(self, at_m: Array) -> Iterator[tuple[Way, Flags, Array]]:
        """Each way that lies ahead of some of the points: which they are, and where they lie on it."""
        for way in self.joined.ways:
            way_m = at_m if way.side > 0 else self.joined.course.length_m - at_m
            if (own := way_m < way.first_m).any():
                yield way, own, way_m[own]

    def _resistance(self, section: InputSection) -> float:
        """2g times the head lost in a metre, over the square of the flow."""
        bore_m = np.array([section.diameter_mm - 2 * section.wall_mm]) / 1e3
        flow_m3_s = BRANCH_SPEED_M_S * bore_area_m2(bore_m)
        gradient = hydraulic_gradient(flow_m3_s, bore_m, self.hydraulics.liquid, self.hydraulics.friction)
        return float((2 * GRAVITY_M_S2 * gradient / flow_m3_s**2)[0])


def oil_lines(inputs: Inputs) -> Iterator[OilLine]:
    tables = Rows(
        inputs.by_line(InputPipeline, JOINED_PREFIX),
        inputs.by_line(InputSection, JOINED_PREFIX),
        inputs.by_line(InputValve, JOINED_PREFIX),
        inputs.by_line(InputStation, JOINED_PREFIX),
        inputs.by_line(InputJoint, JOINED_PREFIX),
        inputs.by_line(InputProfile, JOINED_PREFIX),
    )
    lengths_km = {name: line.length_km for name, [line] in tables.pipelines.items()}
    pipes = pipes_of(lengths_km, [joint for own in tables.joints.values() for joint in own])

    @cache
    def whole(pipe: Pipe) -> OilPipe:
        return OilPipe(pipe, tables, inputs.values)

    @cache
    def course(pipe: Pipe) -> Course:
        """Its tees lead to the chainage of whole pipes."""
        own = whole(pipe).course
        fittings = (
            replace(f, other_km=whole(pipes[f.other]).pipe.part[f.other].pipe_km(f.other_km)) if f.other else f
            for f in own.fittings
        )
        return replace(own, fittings=tuple(fittings))

    for name, sections in inputs.by_line(InputSection).items():
        pipe, own = whole(pipes[name]), course(pipes[name])
        mains = [
            (tee.km * 1e3, whole(pipes[tee.other]), tee.other_km * 1e3)
            for tee in own.of_kind("tee")
            if not 1 < tee.km * 1e3 < own.length_m - 1
        ]
        branches = ways(own, lambda other: course(pipes[other]), pipe.hydraulics.leg_m)
        equipment = tables.valves.get(name, []), tables.stations.get(name, [])
        joined = Joined(pipe.pipe.part[name], pipe.numbers, pipe.is_apart, own, branches, mains)
        yield OilLine(name, pipe.hydraulics, sections, *equipment, inputs.values, joined)
