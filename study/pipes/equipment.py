"""Valves and stations along a line."""

import re
from collections.abc import Iterator
from typing import Any

from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.tables import Row
from pipeqra.study.pipes.lines import Line
from pipeqra.study.pipes.sections import SAME_KM

NO_COMPRESSOR = re.compile(
    r"\b(а?грс|гис|грпб?|пзрг|ург|кран|крановый)\b|газораспредел|газоизмер|metering|distribution|off-?take|valve", re.I
)
"""The names of stations that a trunk line's gas passes through, or by."""


def valves(line: Line, rows: list[Row], draft: Draft) -> list[dict[str, Any]]:
    closing = f"defaults.{'oil' if line.fluid == 'oil' else 'gas'}_valve_closing_s"
    if _has_open_end(line, rows):
        group = "spill" if line.fluid == "oil" else "outflow"
        draft.given_or({}, "pipelines", line.id, "valve_distance_km", f"{group}.valve_distance_km")
        draft.given_or({}, "pipelines", line.id, "closing_time_s", closing)
    return [
        record
        | {
            "is_added": False,
            "closing_time_s": draft.given_or(row.values, "valves", subject, "closing_time_s", closing),
        }
        for subject, row, record in _each(line, rows, draft)
    ]


def stations(line: Line, rows: list[Row], draft: Draft, inlet_mpa: float | None = None) -> list[dict[str, Any]]:
    """`inlet_mpa` is the pressure that a station on an earlier row gives the line."""
    found, upstream_mpa = [], inlet_mpa or line.row.values.get("pressure_mpa")
    for subject, row, record in _each(line, rows, draft):
        suction_mpa = row.values.get("suction_pressure_mpa")
        if line.fluid == "gas" and upstream_mpa and record["km"] > 0 and (suction_mpa or 0) > upstream_mpa:
            message = say(
                "exceeds the {upstream_mpa:g} MPa upstream; the flow runs from the line's first vertex",
                upstream_mpa=upstream_mpa,
            )
            draft.faults.append(row.fault("suction_pressure_mpa", message))
        upstream_mpa = row.values.get("discharge_pressure_mpa")
        if upstream_mpa is None and (own_mpa := line.row.values.get("pressure_mpa")):
            upstream_mpa = draft.filled("stations", subject, "discharge_pressure_mpa", own_mpa, "pressure_mpa")
        record |= {"suction_pressure_mpa": suction_mpa, "discharge_pressure_mpa": upstream_mpa}
        if line.fluid == "gas":
            trip = "defaults.compressor_trip_s"
            record["trip_time_s"] = draft.given_or(row.values, "stations", subject, "trip_time_s", trip)
            if line.slack_km < record["km"] < line.length_km - line.slack_km and NO_COMPRESSOR.search(record["name"]):
                draft.notices.append(notice("no_compressor", line.id, name=record["name"]))
        elif "trip_time_s" in row.values:
            draft.faults.append(row.fault("trip_time_s", say("is for gas; pumps stop at the stop_time_s of each hole")))
        found.append(record)
    if line.fluid == "gas" and _has_open_end(line, rows):
        draft.given_or({}, "pipelines", line.id, "station_distance_km", "outflow.station_distance_km")
    elif not rows and "end_pressure_mpa" not in line.row.values:
        draft.given_or({}, "pipelines", line.id, "station_distance_km", "spill.leg_km")
    return found


def _each(line: Line, rows: list[Row], draft: Draft) -> Iterator[tuple[str, Row, dict[str, Any]]]:
    """Each row with a name for it, and the columns that valves and stations share."""
    for before, row in zip([None, *rows], rows, strict=False):
        km = row.values["km"]
        if before and km - before.values["km"] <= SAME_KM:
            draft.faults.append(
                row.fault("km", say("repeats km {km:g} of row {number}", km=line.own_km(km), number=before.number))
            )
        subject = line.point_name(km)
        record = {"pipeline_id": line.id, "km": km, "name": row.values.get("name", subject)}
        yield subject, row, record | {"source_file": row.file, "source_row": row.number}


def _has_open_end(line: Line, rows: list[Row]) -> bool:
    """Whether some break has none of these on one of its sides."""
    return not rows or rows[0].values["km"] > SAME_KM or rows[-1].values["km"] < line.length_km - SAME_KM
