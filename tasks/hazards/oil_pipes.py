"""Rows of oil lines that run on into each other, as one pipe with one profile and one hydraulic gradient."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from types import SimpleNamespace
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from pipeqra.models.oil.drainage import Profile
from pipeqra.models.oil.pumping import PumpedSpan, relaxed_share
from pipeqra.models.quantities import Array, Indices
from pipeqra.study.parameters.registry import Values
from pipeqra.study.pipes.liquid_line import LiquidLine
from pipeqra.study.pipes.whole import Part, Pipe
from pipeqra.tasks.hazards.oil_courses import SAME_M, Course, Fitting
from pipeqra.tasks.rows.lines import InputJoint, InputPipeline, InputProfile, InputSection, InputStation, InputValve

GRADIENT_STEP_M = 500.0
SAME_MPA = 0.05
"""A rise of pressure at a joint that is less than this is rounding, and no station."""


_Placed = TypeVar("_Placed", InputStation, InputValve, InputJoint)


class Rows(NamedTuple):
    """The rows of each input table, by line."""

    pipelines: dict[str, list[InputPipeline]]
    sections: dict[str, list[InputSection]]
    valves: dict[str, list[InputValve]]
    stations: dict[str, list[InputStation]]
    joints: dict[str, list[InputJoint]]
    profiles: dict[str, list[InputProfile]]


class OilPipe:
    """Its chainage runs with the flow. `is_apart` says that no one gradient could carry the oil over all its rows."""

    def __init__(self, pipe: Pipe, tables: Rows, values: Values) -> None:
        self._tables, self._values = tables, values
        self._lines = {name: tables.pipelines[name][0] for name in pipe.part}
        self.pipe = pipe = self._with_the_flow(pipe)
        self.sections, self.numbers = self._sections()
        self._stations = self._placed(self._tables.stations)
        first, last = (self._lines[pipe.parts[end].pipeline_id] for end in (0, -1))
        whole = SimpleNamespace(
            product=first.product,
            length_km=pipe.length_km,
            pressure_mpa=first.pressure_mpa,
            end_pressure_mpa=last.end_pressure_mpa,
        )
        self.hydraulics = hydraulics = LiquidLine(whole, self.sections, self._profile(), self._stations, values)
        hydraulics.has_gradient |= any(not pd.isna(line.end_pressure_mpa) for line in self._lines.values())
        self.is_apart = False
        if hydraulics.has_gradient and len(pipe.parts) > 1:
            between_stations = hydraulics.spans
            hydraulics.spans = self._spans(between_stations)
            if (self._heads_m(np.r_[hydraulics.profile.chainage_m[:-1], pipe.length_km * 1e3 - SAME_M]) < -0.5).any():
                self.is_apart = True
                hydraulics.spans = self._spans(between_stations)
                graded = {station.pipeline_id for station in self._stations}
                # The hydraulics hold this very list.
                for i, section in enumerate(self.sections):
                    is_graded = not pd.isna(self._lines[section.pipeline_id].end_pressure_mpa)
                    if not is_graded and section.pipeline_id not in graded:
                        self.sections[i] = section._replace(has_own_pressure=True)

    @cached_property
    def course(self) -> Course:
        hydraulics, number = self.hydraulics, self._values.number
        x, z, area_m2 = hydraulics.profile
        steps_m = np.arange(0, x[-1], GRADIENT_STEP_M if hydraulics.has_gradient else x[-1])
        fine_m = np.unique(np.r_[x, steps_m, [span.start_m for span in hydraulics.spans]])
        fine_m = fine_m[np.r_[True, np.diff(fine_m) > SAME_M / 10]]
        middles_m = (fine_m[:-1] + fine_m[1:]) / 2
        slenderness = np.array([s.diameter_mm / s.wall_mm for s in self.sections])[self._owners(middles_m)]
        shares = relaxed_share(
            self._heads_m(middles_m).clip(min=0) * hydraulics.liquid.weight_pa_m,
            slenderness,
            number("spill.bulk_modulus_mpa") * 1e6,
            number("stress.modulus_mpa") * 1e6,
        )
        areas_m2 = area_m2[np.searchsorted(x, middles_m) - 1]
        fittings = [Fitting("station", station.km) for station in self._stations]
        fittings += [Fitting("valve", v.km, v.closing_time_s, v.is_added) for v in self._placed(self._tables.valves)]
        fittings += [
            Fitting("tee", joint.km, other=joint.other_pipeline_id, other_km=joint.other_km)
            for joint in self._placed(self._tables.joints)
            if joint.kind == "tee" and joint.other_pipeline_id in self._tables.pipelines
        ]
        return Course(
            Profile(fine_m, np.interp(fine_m, x, z), np.r_[areas_m2, areas_m2[-1]]),
            np.r_[0, np.cumsum(np.diff(fine_m) * areas_m2 * shares)],
            tuple(fittings),
        )

    def section_at(self, at_m: float) -> InputSection:
        return self.sections[int(self._owners(np.array([at_m]))[0])]

    def _owners(self, points_m: Array) -> Indices:
        return np.searchsorted([section.to_km * 1e3 for section in self.sections[:-1]], points_m, side="right")

    def _heads_m(self, points_m: Array) -> Array:
        heads_m, owners = np.zeros(points_m.size), self._owners(points_m)
        for owner in np.unique(owners):
            heads_m[owners == owner] = self.hydraulics.supply(owner + 1, points_m[owners == owner]).head_m
        return heads_m

    def _with_the_flow(self, pipe: Pipe) -> Pipe:
        """An end pressure says which way the oil flows. Among rows that disagree, so does a station at one end."""
        vote = sum(
            part.direction * part.length_km
            for part in pipe.parts
            if not pd.isna(self._lines[part.pipeline_id].end_pressure_mpa)
        )
        if not vote and len({part.direction for part in pipe.parts}) > 1:
            for part in pipe.parts:
                for station in self._tables.stations.get(part.pipeline_id, []):
                    km, is_inlet = part.pipe_km(station.km), pd.isna(station.suction_pressure_mpa)
                    vote += (int(km < 1e-3) - int(km > pipe.length_km - 1e-3)) * (1 if is_inlet else -1)
        if vote >= 0:
            return pipe
        parts, start_km = [], 0.0
        for part in reversed(pipe.parts):
            parts.append(Part(part.pipeline_id, start_km, part.length_km, -part.direction))
            start_km += part.length_km
        return Pipe(tuple(parts), pipe.is_ring)

    def _sections(self) -> tuple[list[InputSection], dict[tuple[str, int], int]]:
        """In the pipe's chainage, and the number that each row's section has among them."""
        sections: list[InputSection] = []
        numbers = {}
        for part in self.pipe.parts:
            for own in self._tables.sections[part.pipeline_id][:: part.direction]:
                from_km, to_km = sorted(map(part.pipe_km, (own.from_km, own.to_km)))
                sections.append(own._replace(from_km=from_km, to_km=to_km))
                numbers[part.pipeline_id, own.section] = len(sections)
        return sections, numbers

    def _placed(self, table: dict[str, list[_Placed]]) -> list[_Placed]:
        placed = [
            row._replace(km=part.pipe_km(row.km)) for part in self.pipe.parts for row in table.get(part.pipeline_id, [])
        ]
        return sorted(placed, key=lambda row: row.km)

    def _profile(self) -> SimpleNamespace | None:
        """A row with no profile runs straight between its neighbours' ends."""
        x, z = [], []
        for part in self.pipe.parts:
            for own in self._tables.profiles.get(part.pipeline_id, []):
                given_m, length_m = np.asarray(own.chainage_m), part.length_km * 1e3
                own_m = np.r_[0, given_m[(given_m > 1) & (given_m < length_m - 1)], length_m]
                z.append(np.asarray(np.interp(own_m, given_m, own.elevation_m))[:: part.direction])
                x.append(part.start_km * 1e3 + (own_m if part.direction > 0 else length_m - own_m[::-1]))
                x[-1][0] += SAME_M * bool(part.start_km)
        return SimpleNamespace(chainage_m=np.concatenate(x), elevation_m=np.concatenate(z)) if x else None

    def _spans(self, between_stations: list[PumpedSpan]) -> list[PumpedSpan]:
        """The pressures that rows state at their joints: a fall is a point of the gradient, and a rise a new span."""
        spans, metres_mpa = list(between_stations), 1e6 / self.hydraulics.liquid.weight_pa_m
        for before, after in pairwise(self.pipe.parts):
            at_m, one, other = after.start_km * 1e3, self._lines[before.pipeline_id], self._lines[after.pipeline_id]
            is_stated = not pd.isna(one.end_pressure_mpa)
            outlet_m = one.end_pressure_mpa * metres_mpa if is_stated else None
            i = next(i for i, span in enumerate(spans) if span.end_m > at_m - 1)
            span, rise_mpa = spans[i], other.pressure_mpa - (one.end_pressure_mpa if is_stated else one.pressure_mpa)
            if span.end_m < at_m + 1:
                spans[i] = replace(span, outlet_m=outlet_m if span.outlet_m is None else span.outlet_m)
            elif self.is_apart or rise_mpa > SAME_MPA:
                onward = PumpedSpan(at_m, span.end_m, other.pressure_mpa * metres_mpa, span.outlet_m)
                spans[i : i + 1] = [replace(span, end_m=at_m, outlet_m=outlet_m), onward]
            elif is_stated or rise_mpa < 0:
                spans[i] = replace(span, known_m=(*span.known_m, (at_m, other.pressure_mpa * metres_mpa)))
        return spans
