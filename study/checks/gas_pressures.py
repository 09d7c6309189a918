"""The pressure of gas from row to row: a station's discharge past a cut, and stated pressures that no flow has."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from pipeqra.models.gas.state import density_kg_m3
from pipeqra.models.quantities import ATMOSPHERE_PA
from pipeqra.study.draft import Draft
from pipeqra.study.messages.notices import Notice, notice
from pipeqra.study.parameters.fluids import natural_gas
from pipeqra.study.parameters.registry import Values
from pipeqra.study.parsing.tables import Row
from pipeqra.study.pipes.lines import Line
from pipeqra.study.pipes.spans import Span, spans
from pipeqra.study.pipes.whole import Pipe

AT_END_KM = 1e-3
FASTEST_M_S = 30.0
"""Assumed. A trunk line that falls from 7.4 to 5.2 MPa over 120 km ends at 13 m/s."""


def carried_inlets_mpa(
    lines: Mapping[str, Line], pipes: Mapping[str, Pipe], stations: Mapping[str, list[Row]]
) -> dict[str, float]:
    """The gas rows that start at the discharge of a station on an earlier row, which is above their own pressure.

    A row that was cut leaves its pressure on every piece, so only a row that states another lies behind a regulator.
    """
    found = {}
    for name, line in lines.items():
        last = stations[name][-1].values if line.fluid == "gas" and stations.get(name) else {}
        if "discharge_pressure_mpa" not in last:
            continue
        is_at_joint = last["km"] > line.length_km - AT_END_KM
        if "end_pressure_mpa" in line.row.values and not is_at_joint:
            continue
        parts, direction = pipes[name].parts, pipes[name].part[name].direction
        before_mpa = None if is_at_joint else line.row.values.get("pressure_mpa")
        for part in parts[parts.index(pipes[name].part[name]) :: direction][1:]:
            values, own = lines[part.pipeline_id].row.values, stations.get(part.pipeline_id, [])
            stated_mpa, is_graded = values.get("pressure_mpa", math.inf), bool(own) or "end_pressure_mpa" in values
            is_fed_otherwise = (is_graded and part.direction != direction) or (own and own[0].values["km"] < AT_END_KM)
            if is_fed_otherwise or stated_mpa >= last["discharge_pressure_mpa"] or before_mpa not in (None, stated_mpa):
                break
            found[part.pipeline_id], before_mpa = last["discharge_pressure_mpa"], stated_mpa
            if is_graded:
                break
    return found


def warn_of_pressures(draft: Draft) -> None:
    """Once the lines are recorded with no fault."""
    lines = {row["pipeline_id"]: row for row in draft.records["input_pipelines"] if row["fluid"] == "gas"}
    stations, sections, joints = (_by_line(draft, f"input_{name}") for name in ("stations", "sections", "joints"))
    for name, line in lines.items():
        for span in spans(SimpleNamespace(**line), stations[name]):
            if own := [row for row in sections[name] if row.from_km < span.to_km and row.to_km > span.from_km]:
                draft.notices += _of_span(name, span, own, draft.values)
        for joint in joints[name] if line["end_pressure_mpa"] else ():
            ends = [(name, joint.km), (joint.other_pipeline_id, joint.other_km)]
            has_station = any(abs(row.km - km) < AT_END_KM for other, km in ends for row in stations[other])
            next_mpa = lines[joint.other_pipeline_id]["pressure_mpa"]
            is_onward = joint.kind == "end" and joint.km > 0 and joint.other_km == 0
            if is_onward and not has_station and next_mpa > line["end_pressure_mpa"]:
                pressures = {"low": line["end_pressure_mpa"], "high": next_mpa}
                draft.notices.append(notice("pressure_rise", name, other=joint.other_pipeline_id, **pressures))


def _by_line(draft: Draft, table: str) -> defaultdict[str, list[Any]]:
    found = defaultdict(list)
    for record in draft.records[table]:
        found[record["pipeline_id"]].append(SimpleNamespace(**record))
    return found


def _of_span(name: str, span: Span, sections: list[Any], values: Values) -> Iterator[Notice]:
    if span.outlet_mpa is not None and span.outlet_mpa < span.inlet_mpa:
        speed_m_s = _outlet_speed_m_s(span, span.outlet_mpa, sections, values)
        if speed_m_s > FASTEST_M_S:
            drop = {"high": span.inlet_mpa, "low": span.outlet_mpa, "kilometres": round(span.to_km - span.from_km, 1)}
            yield notice("steep_drop", name, speed=round(speed_m_s), **drop)
    # A stated pressure above the outlet's may be the true one of a falling line.
    least_mpa = span.inlet_mpa if span.outlet_mpa is None else span.outlet_mpa
    if all(row.has_own_pressure and row.pressure_mpa < least_mpa for row in sections):
        yield notice("pressure_overridden", name, megapascals=span.inlet_mpa)


def _outlet_speed_m_s(span: Span, outlet_mpa: float, sections: list[Any], values: Values) -> float:
    """Of steady isothermal flow, in the widest bore: p₁² − p₂² = (G·c)²·Σ f·L/(d·A²), and u = G·c²/(A·p₂)."""
    inlet_pa, outlet_pa = (1e6 * mpa + ATMOSPHERE_PA for mpa in (span.inlet_mpa, outlet_mpa))
    bores_m = np.array([row.diameter_mm - 2 * row.wall_mm for row in sections]) / 1e3
    lengths_m = 1e3 * np.array([min(row.to_km, span.to_km) - max(row.from_km, span.from_km) for row in sections])
    resistance = values.number("outflow.friction_factor") * (lengths_m / bores_m * (bores_m.max() / bores_m) ** 4).sum()
    sound_m_s = math.sqrt(outlet_pa / density_kg_m3(np.array(outlet_pa), natural_gas(values)))
    return sound_m_s * min(math.sqrt(((inlet_pa / outlet_pa) ** 2 - 1) / resistance), 1.0)
