"""The elevations of a liquid line, and whether its pressure can lift the oil over them."""

from collections import defaultdict
from itertools import pairwise
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeqra.models.oil.pumping import steepest_climb
from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.pipes.lines import Line, Lines
from pipeqra.study.schema import TABLES

if TYPE_CHECKING:
    from pipeqra.study.pipes.liquid_line import LiquidLine

HEAD_SLACK_M = 0.5
LIKELY_STEP_M = 30.0
"""A height of exactly 0 beside one above this is taken for a missing one."""
ELEVATION = TABLES["profile"].columns[-1]


def by_line(table: Table, lines: Lines, draft: Draft) -> defaultdict[str, list[Row]]:
    """Rows are not sorted for the user: one out of order is as likely a mistyped km as a misplaced row."""
    last: dict[str, Row] = {}
    for row in table.rows:
        if {"pipeline_id", "km"} <= row.values.keys():
            km, before = row.values["km"], last.get(row.values["pipeline_id"])
            if before and km <= before.values["km"]:
                relation = (
                    say("repeats")
                    if km == before.values["km"]
                    else say("comes after km {km:g} of", km=before.values["km"])
                )
                message = say(
                    "km {km:g} of {pipeline_id} {relation} row {number}; expected rising km",
                    km=km,
                    pipeline_id=row.values["pipeline_id"],
                    relation=relation,
                    number=before.number,
                )
                draft.faults.append(row.fault(table.headers["km"], message))
                row.refused.add("order")
            last[row.values["pipeline_id"]] = row
    given_km = {id(row): row.values.get("km") for row in table.rows}
    found = lines.rows_by_line(table, "km")
    for name, rows in found.items():
        line = lines.by_id[name]
        first_km, last_km = (line.own_km(row.values["km"]) for row in (rows[0], rows[-1]))
        if rows[0].values["km"] > 0.05:
            message = say(
                "the profile of {name} starts at km {first_km:g}; expected it to cover the line from km {start_km:g}",
                name=name,
                first_km=first_km,
                start_km=line.start_km,
            )
            draft.faults.append(rows[0].fault(table.headers["km"], message))
        if rows[-1].values["km"] < line.length_km - line.slack_km:
            message = say(
                "the profile of {name} ends at km {last_km:g}; the line is {length_km:.3f} km long",
                name=name,
                last_km=last_km,
                length_km=line.length_km,
            )
            message += say(" and ends at km {km:.3f}", km=line.own_km(line.length_km)) * bool(line.start_km)
            draft.faults.append(rows[-1].fault(table.headers["km"], message))
        for row in rows:
            row.values["km"] = line.route_km(given_km[id(row)] or 0.0)
    for line in lines.by_id.values():
        if line.fluid == "oil" and line.id not in last:
            found[line.id] = _from_heights(line, draft)
    return found


def _from_heights(line: Line, draft: Draft) -> list[Row]:
    """A GIS writes 0 where it knows no height: for a whole line, which is then level, or for some vertices."""
    is_known = ~np.isnan(line.heights_m)
    kilometres, first = np.unique(line.route.chainage_m[is_known] / 1e3, return_index=True)
    heights_m = line.heights_m[is_known][first]
    if not heights_m.any():
        return []
    is_zero = heights_m == 0
    is_wrong = ~((heights_m >= ELEVATION.lowest) & (heights_m <= ELEVATION.highest))
    beside_m = np.abs(np.r_[0, heights_m, 0])
    is_wrong |= is_zero & (np.maximum(beside_m[:-2], beside_m[2:]) > LIKELY_STEP_M)
    if is_wrong.any():
        at = is_wrong.argmax()
        problem = say(
            "the vertex at km {km:.3f} has a height of {height_m:g} m, which looks like a missing one",
            km=line.own_km(kilometres[at]),
            height_m=heights_m[at],
        )
    elif not (is_known[0] and is_known[-1]):
        problem = say("its first and last vertices need heights, as others have them")
    else:
        lowest, highest = (round(float(metres), 1) for metres in (heights_m.min(), heights_m.max()))
        draft.notices.append(notice("profile_from_heights", line.id, lowest=lowest, highest=highest))
        points = zip(kilometres.tolist(), heights_m.tolist(), strict=True)
        return [Row(line.row.file, line.row.number, {"km": km, "elevation_m": metres}) for km, metres in points]
    draft.faults.append(
        line.row.fault("geometry", say("{problem}; mend the heights, or give the table profile", problem=problem))
    )
    return []


def checked(
    line: Line,
    rows: list[Row],
    pipeline: dict[str, Any],
    sections: list[dict[str, Any]],
    stations: list[dict[str, Any]],
    draft: Draft,
) -> list[dict[str, Any]]:
    """The line's row of `input_profiles`, if it has a profile."""
    records: list[dict[str, Any]] = []
    if not rows:
        draft.notices.append(notice("level_line", line.id))
    elif not any(row.refused for row in rows):
        chainage_m, elevation_m = np.array(
            [(row.values["km"] * 1e3, row.values["elevation_m"]) for row in rows]
        ).T.copy()
        records.append({"pipeline_id": line.id, "chainage_m": chainage_m, "elevation_m": elevation_m})
    is_sound = sections and all(a["to_km"] == b["from_km"] for a, b in pairwise(sections)) and not line.row.refused
    if is_sound and len(records) == bool(rows):
        from pipeqra.study.pipes.liquid_line import LiquidLine  # brings in Numba, which a study of gas can do without

        own = SimpleNamespace(**pipeline)
        parts = [[SimpleNamespace(**record) for record in table] for table in (sections, records, stations)]
        _check_lift(
            line, LiquidLine(own, parts[0], parts[1][0] if records else None, parts[2], draft.values), parts[0], draft
        )
    return records


def _check_lift(line: Line, hydraulics: "LiquidLine", sections: list[Any], draft: Draft) -> None:
    chainage_m, elevation_m, _ = hydraulics.profile
    problem = None
    if hydraulics.has_gradient:
        ends_m = [span.end_m - 1e-3 for span in hydraulics.spans]
        points_m = np.union1d(chainage_m[:-1], ends_m)
        for section in sections:
            own_m = points_m[(points_m >= section.from_km * 1e3) & (points_m < section.to_km * 1e3)]
            supply = hydraulics.supply(section.section, own_m)
            if (short_m := np.maximum(-supply.head_m, -supply.upstream_m)).max(initial=0) > HEAD_SLACK_M:
                km = line.own_km(own_m[short_m.argmax()] / 1e3)
                problem = say(
                    "at km {km:.1f}: the hydraulic gradient falls {short_m:.0f} m short there",
                    km=km,
                    short_m=short_m.max(),
                )
                break
    else:
        foot_m, top_m, rise_m = steepest_climb(chainage_m, elevation_m, hydraulics.leg_m)
        passed = [s.pressure_mpa for s in sections if s.from_km * 1e3 <= top_m and s.to_km * 1e3 >= foot_m]
        if (head_m := max(passed) * 1e6 / hydraulics.liquid.weight_pa_m) < rise_m:
            problem = say(
                "from km {from_km:.1f} to km {to_km:.1f}: it climbs {rise_m:.0f} m on {head_m:.0f} m of head",
                from_km=line.own_km(foot_m / 1000.0),
                to_km=line.own_km(top_m / 1000.0),
                rise_m=rise_m,
                head_m=head_m,
            )
    if problem:
        message = say(
            "too low to lift the oil over the profile {problem}; check the pressure and the flow, or add a station",
            problem=problem,
        )
        draft.faults.append(line.row.fault("pressure_mpa", message))
