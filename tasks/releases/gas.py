"""Stage 4: the outflow from both ends, at as many break points as its change along the line calls for."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from pipeqra.models.frequency.event_tree import GAS_SCENARIOS
from pipeqra.models.gas.outflow import Outflow
from pipeqra.models.gas.state import pressure_along_pa
from pipeqra.models.geometry.break_points import break_points_m, own_stretches_m
from pipeqra.models.quantities import Array
from pipeqra.study.messages.notices import Notice, notice, notice_table
from pipeqra.study.parameters.fluids import natural_gas
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.common.units import absolute_pa, gauge_mpa
from pipeqra.tasks.engine.stage import JOINED_PREFIX, Inputs, Outputs, Stage
from pipeqra.tasks.releases.gas_legs import SIDES, Layout
from pipeqra.tasks.releases.gas_network import READS, GasNetwork
from pipeqra.tasks.releases.gas_supplied import Supplied
from pipeqra.tasks.releases.gas_transient import SolvedOutflow, solved_ends
from pipeqra.tasks.rows.base import Record, Row, rows_of
from pipeqra.tasks.rows.lines import InputCrossover, InputJoint, InputSection, InputStation, InputValve
from pipeqra.tasks.rows.results import Segment

FLAME_SIZE_EXPONENT = 0.4
"""Flames grow about as this power of the flow. It only spaces the break points."""
SOLVER_STRIDE = 8
"""Of the samples that space the break points, the solver runs at one in this many."""
CURVE_TIMES_S = np.r_[0.05, 0.15, 0.3, 0.5, 0.75, np.geomspace(1, 100, 35)[:-1], np.geomspace(100, 1e5, 25)]
BELL_FROM_MM = 1200.0
"""On a narrower pipe Bell's formula gives less than the solver by over a twentieth."""
EMPTYING_KM_S = 0.1
"""A leg that is shorter than this for each second has lost much of its flow by then."""
QUICK_VALVE_S = 120.0
"""Assumed. A valve that is said to shut sooner may have been given its stroke alone, with no time for detection."""
UNEQUAL_PRESSURES = 0.1
"""Strings whose pressures differ by more than this share cannot have been open to each other."""

Records = list[Record]
Ends = Sequence[Outflow | SolvedOutflow]


def releases(inputs: Inputs) -> Outputs:
    found, curves, notices = _by_solver(inputs) if inputs.values.number("outflow.transient") else _by_bell(inputs)
    outflows = pd.DataFrame(found)
    totals = outflows.groupby(["pipeline_id", "segment", "km", "from_km", "to_km"], as_index=False)[["mass_kg"]].sum()
    by_scenario = totals.merge(pd.DataFrame({"scenario": GAS_SCENARIOS}), how="cross")
    return {
        "gas_outflows": outflows,
        "gas_outflow_curves": curves,
        "releases": by_scenario,
        "warnings": notice_table(notices + _beyond_validity(outflows, inputs.values)),
    }


def _by_solver(inputs: Inputs) -> tuple[Records, Records, list[Notice]]:
    """The legs are the real pipe, with all that is joined to it."""
    supplied, sections, number = (
        Supplied(GasNetwork(inputs), inputs.values),
        inputs.by_line(InputSection),
        inputs.values.number,
    )
    moments_s = np.array([number("outflow.people_time_s"), number("outflow.property_time_s")])
    found, curves = [], []
    for segment in inputs.rows(Segment):
        breaks_m, breaks = supplied.along(segment, sections[segment.pipeline_id][segment.section - 1])
        where = _where(segment, breaks_m)
        for i, own in enumerate(breaks):
            shared = {"pipeline_id": segment.pipeline_id, "segment": segment.segment, "model": "transient"}
            shared |= {name: column[i] for name, column in where.items()}
            for side, (name, (people, late)) in enumerate(zip(SIDES, own.flows.at(moments_s), strict=True)):
                flows = {"side": name, "people_flow_kg_s": people, "property_flow_kg_s": late}
                found.append(shared | flows | supplied.described(own, side))
            events_s = {piece.closing_s for piece in own.supply.pieces} | {feed[2] for feed in own.supply.feeds}
            times_s = _curve_times_s(frozenset(events_s))
            curves.append(_curve(segment.pipeline_id, breaks_m[i], times_s, *own.flows.at(times_s)))
    links = [row for row in inputs.rows(InputCrossover) if row.is_open]
    return found, curves, [notice("regulated_strings", a, other=b) for a, b in _unequal_strings(links, sections)]


def _by_bell(inputs: Inputs) -> tuple[Records, Records, list[Notice]]:
    """Each leg has the bore of the broken segment, and each line stands alone."""
    valves, stations, crossovers = (
        inputs.by_line(InputValve),
        inputs.by_line(InputStation),
        inputs.by_line(InputCrossover),
    )
    sections, joints = inputs.by_line(InputSection), inputs.by_line(InputJoint, JOINED_PREFIX)
    found, curves, notices = [], [], []
    for name, segments in inputs.by_line(Segment).items():
        links = [row for row in crossovers.get(name, []) if row.is_open]
        layout = Layout(segments[-1].to_km, valves.get(name, []), stations.get(name, []), links)
        notices += [notice("unequal_strings", a, other=b) for a, b in _unequal_strings(links, sections)]
        if links:
            notices.append(notice("solver_for_crossover", name))
        elif (narrowest_mm := min(segment.diameter_mm for segment in segments)) < BELL_FROM_MM:
            notices.append(notice("bell_understates", name, millimetres=narrowest_mm))
        if name in joints or not _is_even(segments, [station.km for station in layout.stations]):
            notices.append(notice("even_legs", name))
        for segment in segments:
            breaks_m, ends = _break_points(segment, layout, sections[name][segment.section - 1], inputs.values)
            found += _outflows(segment, breaks_m, ends, inputs.values)
            curves += _curves(name, breaks_m, ends, links)
    return found, curves, notices


def _is_even(segments: Sequence[Segment], stations_km: Sequence[float]) -> bool:
    """Whether the pipe has one bore and one stated pressure between any two stations."""
    legs = [sum(km < (own.from_km + own.to_km) / 2 for km in stations_km) for own in segments]
    kinds = {(leg, own.diameter_mm, own.inlet_pressure_mpa) for leg, own in zip(legs, segments, strict=True)}
    return len(kinds) == len(set(legs))


def _break_points(segment: Segment, layout: Layout, section: InputSection, values: Values) -> tuple[Array, Ends]:
    """Bell's formula knows no crossovers, so a line with an open one takes the solver, on the same even legs."""
    is_solved = bool(layout.crossovers)

    def both_ends(breaks_m: Array) -> Ends:
        legs = [layout.leg(segment, breaks_m, side, section, values) for side in SIDES.values()]
        if is_solved:
            return solved_ends(legs, breaks_m, layout.crossovers, values)
        return [Outflow(leg, natural_gas(values), values.number("outflow.friction_factor")) for leg in legs]

    def sizes(samples_m: Array) -> Array:
        computed_m = samples_m[:: SOLVER_STRIDE if is_solved else 1]
        ends = both_ends(computed_m)
        flames = (
            np.array([end.flow_kg_s(values.number("outflow.people_time_s")) for end in ends]) ** FLAME_SIZE_EXPONENT
        )
        mass_kg = sum(end.total_kg() for end in ends)
        found = [*flames / np.maximum(flames.max(axis=0).mean(), 1e-9), FLAME_SIZE_EXPONENT * np.log(mass_kg)]
        return np.array([np.interp(samples_m, computed_m, row) for row in found])

    tolerance = values.number("numerics.break_point_tolerance")
    breaks_m = break_points_m(segment.from_km * 1e3, segment.to_km * 1e3, sizes, tolerance)
    return breaks_m, both_ends(breaks_m)


def _where(segment: Segment, breaks_m: Array) -> dict[str, Array]:
    from_km, to_km = own_stretches_m(breaks_m / 1e3, segment.from_km, segment.to_km)
    shares = (breaks_m / 1e3 - segment.from_km) / (segment.to_km - segment.from_km)
    here_pa = pressure_along_pa(absolute_pa(segment.from_pressure_mpa), absolute_pa(segment.to_pressure_mpa), shares)
    return {"km": breaks_m / 1e3, "from_km": from_km, "to_km": to_km, "pressure_mpa": gauge_mpa(here_pa)}


def _outflows(segment: Segment, breaks_m: Array, ends: Ends, values: Values) -> Records:
    found = []
    for side, end in zip(SIDES, ends, strict=True):
        columns: dict[str, Array] = {
            **_where(segment, breaks_m),
            "leg_km": end.leg.length_m / 1e3,
            "mean_pressure_mpa": gauge_mpa(end.leg.mean_pressure_pa),
            "valve_distance_km": end.leg.valve_distance_m / 1e3,
            "crossovers": end.crossovers if isinstance(end, SolvedOutflow) else np.zeros(len(breaks_m), dtype=int),
            "initial_flow_kg_s": end.initial_flow_kg_s,
            "people_flow_kg_s": end.flow_kg_s(values.number("outflow.people_time_s")),
            "property_flow_kg_s": end.flow_kg_s(values.number("outflow.property_time_s")),
            "mass_kg": end.total_kg(),
        }
        shared = {"pipeline_id": segment.pipeline_id, "segment": segment.segment, "side": side}
        shared |= {"model": "transient" if isinstance(end, SolvedOutflow) else "bell"}
        shared |= {"valve_time_s": end.leg.valve_time_s, "feed_kg_s": end.leg.feed_kg_s}
        found += [shared | {name: column[i] for name, column in columns.items()} for i in range(len(breaks_m))]
    return found


def _curves(name: str, breaks_m: Array, ends: Ends, crossovers: list[InputCrossover]) -> Records:
    """Flow against time, with more points after anything shuts or trips."""
    events_s = [time_s for end in ends for time_s in (end.leg.valve_time_s, end.leg.trip_time_s)]
    events_s += [crossover.closing_time_s for crossover in crossovers]
    times_s = _curve_times_s(frozenset(events_s))
    upstream, downstream = (np.array([end.flow_kg_s(time_s) for time_s in times_s]).T for end in ends)
    return [
        _curve(name, at_m, times_s, up, down) for at_m, up, down in zip(breaks_m, upstream, downstream, strict=True)
    ]


@lru_cache(maxsize=256)
def _curve_times_s(events_s: frozenset[float]) -> Array:
    times_s = np.union1d(CURVE_TIMES_S, np.outer(list(events_s), [1, 1.001, 1.05, 1.1, 1.2]))
    return np.asarray(times_s[(times_s >= CURVE_TIMES_S[0]) & np.isfinite(times_s)])


def _curve(name: str, break_m: float, times_s: Array, upstream: Array, downstream: Array) -> Record:
    flows = {"upstream_kg_s": upstream.round(3), "downstream_kg_s": downstream.round(3)}
    return {"pipeline_id": name, "km": break_m / 1e3, "time_s": times_s} | flows


def _unequal_strings(
    crossovers: list[InputCrossover], sections: dict[str, list[InputSection]]
) -> Iterator[tuple[str, str]]:
    for link in crossovers:
        own = min(
            sections[link.pipeline_id], key=lambda section: max(section.from_km - link.km, link.km - section.to_km)
        )
        if abs(link.other_pressure_mpa / own.pressure_mpa - 1) > UNEQUAL_PRESSURES:
            yield link.pipeline_id, link.other_pipeline_id


class _Extremes(Row):
    pipeline_id: str
    model: str
    leg_km: float
    valve_time_s: float


def _beyond_validity(outflows: pd.DataFrame, values: Values) -> list[Notice]:
    extremes = outflows.groupby(["pipeline_id", "model"], as_index=False).agg({"leg_km": "max", "valve_time_s": "min"})
    people_s, is_steady = values.number("outflow.people_time_s"), not values.number("fire.follows_flow")
    shortest_km = outflows.groupby("pipeline_id")["leg_km"].min()
    notices = []
    for line in rows_of(_Extremes, extremes):
        if line.model == "bell" and line.leg_km > values.number("outflow.longest_leg_km"):
            notices.append(notice("long_leg", line.pipeline_id, kilometres=round(line.leg_km)))
        if is_steady and line.valve_time_s < people_s:
            notices.append(notice("early_valve", line.pipeline_id, seconds=people_s))
        if not is_steady and line.valve_time_s < QUICK_VALVE_S:
            notices.append(notice("quick_valve", line.pipeline_id, seconds=line.valve_time_s))
        if is_steady and shortest_km[line.pipeline_id] < EMPTYING_KM_S * people_s:
            notices.append(notice("short_leg", line.pipeline_id, seconds=people_s))
    return notices


STAGE = Stage(
    "releases",
    "gas",
    releases,
    reads={
        "segments": "pipeline_id segment section from_km to_km diameter_mm wall_mm "
        "from_pressure_mpa to_pressure_mpa inlet_pressure_mpa outlet_pressure_mpa",
        "input_sections": "pipeline_id section from_km to_km pressure_mpa flow_m3_h valve_time_s",
        "input_crossovers": "pipeline_id km other_pipeline_id diameter_mm is_open closing_time_s "
        "other_diameter_mm other_wall_mm other_pressure_mpa",
        "input_valves": "pipeline_id km closing_time_s is_added",
        "input_stations": "pipeline_id km trip_time_s",
        **READS,
    },
    writes=["releases", "gas_outflows", "gas_outflow_curves", "warnings"],
    parameters=[
        "gas",
        "outflow",
        "defaults.gas_valve_closing_s",
        "numerics.break_point_tolerance",
        "fire.follows_flow",
    ],
)
