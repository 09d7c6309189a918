"""Sections: the stretches of a line on which nothing that the study gives changes."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.pipes.lines import Line
from pipeqra.study.pipes.measure import Measure
from pipeqra.study.schema import PIPE_COLUMNS

SAME_KM = 1e-6
SMALL_DIAMETER_MM = 80
HIGH_PRESSURE_MPA = 12
DISTRIBUTION_MPA = 1.2
"""Gas at this pressure or less is distributed, and falls under other codes."""
OVERSTRESS = 1.25
"""A hoop stress this far above the design resistance is at the yield of usual line pipe."""
BURST_STRESS_MPA = 800
"""Above the tensile strength of any line pipe."""
FLAGS = {"has_own_pressure": False, "casing": False, "hardened": False, "dyked": False}
_PLACING = {"pipeline_id", "from_km", "to_km", "name", "fluid", "service", "product"}


def check_ranges(table: Table, draft: Draft) -> None:
    for row in table.rows:
        if row.values.get("from_km", -1) >= row.values.get("to_km", np.inf):
            message = say(
                "expected more than from_km ({from_km:g}), got {to_km:g}",
                from_km=row.values["from_km"],
                to_km=row.values["to_km"],
            )
            draft.faults.append(row.fault(table.headers["to_km"], message))
            row.refused.add("to_km")


def overlay(line: Line, rows: list[Row], cuts_km: Sequence[float], draft: Draft) -> list[dict[str, Any]]:
    """Lay the rows of all chainage tables over a line's own values. Rows may overlap where they agree.

    Each section holds what was given for it, with no defaults, and under `given_by` the row that gave each value.
    """
    for row, name in product(rows, ("fluid", "service", "product")):
        if (own := line.row.values.get(name)) and row.values.get(name, own) != own:
            draft.faults.append(
                row.fault(name, say("cannot change along a line; expected {own}, as for {id}", own=own, id=line.id))
            )
    chainage_m = line.route.chainage_m
    gaps_km = chainage_m[1:][np.diff(chainage_m) == 0] / 1e3
    ranges_km = np.array([(row.values["from_km"], row.values["to_km"]) for row in rows]).reshape(-1, 2)
    inner_km = np.unique(np.r_[gaps_km, ranges_km.ravel(), cuts_km].clip(min=0))
    inner_km = inner_km[(np.diff(inner_km, prepend=0) > SAME_KM) & (inner_km < line.length_km - SAME_KM)]
    own_values = {
        column.name: line.row.values[column.name] for column in PIPE_COLUMNS if column.name in line.row.values
    }
    sections: list[dict[str, Any]] = []
    for number, (from_km, to_km) in enumerate(pairwise([0.0, *inner_km, line.length_km]), 1):
        middle_km = (from_km + to_km) / 2
        covering = [rows[i] for i in np.flatnonzero((ranges_km[:, 0] < middle_km) & (middle_km < ranges_km[:, 1]))]
        givers = _givers(covering, draft)
        values = own_values | {name: row.values[name] for name, row in givers.items()}
        if not {"diameter_mm", "pressure_mpa"} <= values.keys():
            continue
        if values.get("wall_mm", 0) >= values["diameter_mm"] / 4:
            message = say(
                "expected less than a quarter of the diameter ({diameter_mm:g} mm)", diameter_mm=values["diameter_mm"]
            )
            draft.faults.append(givers.get("wall_mm", givers.get("diameter_mm", line.row)).fault("wall_mm", message))
            continue
        _check_pressure(line, values, givers.get("pressure_mpa", line.row), draft)
        if values["diameter_mm"] < SMALL_DIAMETER_MM:
            draft.notices.append(notice("small_diameter", line.id, millimetres=values["diameter_mm"]))
        sources = "; ".join(dict.fromkeys(f"{row.file}:{row.number}" for row in [line.row, *covering]))
        where = {"pipeline_id": line.id, "section": number, "from_km": from_km, "to_km": to_km, "source_rows": sources}
        sections.append(where | FLAGS | values | {"has_own_pressure": "pressure_mpa" in givers, "given_by": givers})
    return sections


def check_wall(line: Line, section: dict[str, Any], draft: Draft) -> None:
    """Warn of a pipe that the method's rates were not made for."""
    pressure_mpa, wall_mm = section["pressure_mpa"], section["wall_mm"]
    if line.fluid == "gas" and pressure_mpa <= DISTRIBUTION_MPA:
        draft.notices.append(notice("distribution_pressure", line.id, megapascals=pressure_mpa))
    stress_mpa = pressure_mpa * (section["diameter_mm"] / wall_mm - 2) / 2
    if stress_mpa > draft.values.number("pipe.design_resistance_mpa") * OVERSTRESS:
        draft.notices.append(notice("thin_wall", line.id, millimetres=wall_mm, megapascals=round(stress_mpa)))
    elif wall_mm < section.get("design_wall_mm", 0):
        draft.notices.append(notice("below_design_wall", line.id, millimetres=wall_mm))


def name_downhill_side(line: Line, section: dict[str, Any], draft: Draft) -> None:
    """A slope across the line spares the people on one side, so the wrong sign would pass unseen."""
    if line.fluid == "oil" and (percent := section.get("cross_slope_percent")):
        draft.notices.append(notice("falls_left" if percent > 0 else "falls_right", line.id))


def place_dyke(
    line: Line, section: dict[str, Any], is_under_water: bool, measures: Sequence[Measure], draft: Draft
) -> None:
    """A stated dyke stands at the edges of the pool's gap. Under water no dyke holds anything."""
    km = (section["from_km"] + section["to_km"]) / 2
    is_built = any(m.kind in ("dyke", "trench") and m.source_row and m.from_km < km < m.to_km for m in measures)
    if is_under_water and (section["dyked"] or is_built):
        draft.notices.append(notice("dyke_under_water", line.id))
        if section["dyked"]:
            section.pop("pool_gap_m", None)
        section["dyked"] = False
    elif section["dyked"] and "pool_gap_m" in section:
        section["dyke_m"] = section["pool_gap_m"] / 2
    elif section["dyked"] and line.fluid == "oil":
        draft.notices.append(notice("dyke_unplaced", line.id))


def _check_pressure(line: Line, values: dict[str, Any], giver: Row, draft: Draft) -> None:
    """25 bar typed as MPa is within the column's range."""
    if (pressure_mpa := values["pressure_mpa"]) <= HIGH_PRESSURE_MPA:
        return
    wall_mm = values.get("wall_mm")
    if wall_mm and (stress_mpa := pressure_mpa * (values["diameter_mm"] / wall_mm - 2) / 2) > BURST_STRESS_MPA:
        message = say(
            "{pressure_mpa:g} MPa would burst a wall of {wall_mm:g} mm, with a stress of {stress_mpa:.0f} MPa",
            pressure_mpa=pressure_mpa,
            wall_mm=wall_mm,
            stress_mpa=stress_mpa,
        )
        draft.faults.append(
            giver.fault(
                "pressure_mpa", say("{message}; if it is in bar or kgf/cm2, say so in the header", message=message)
            )
        )
    elif not wall_mm and (giver.file, "pressure_mpa") not in draft.converted:
        draft.notices.append(notice("high_pressure", line.id, megapascals=pressure_mpa))


def _givers(rows: list[Row], draft: Draft) -> dict[str, Row]:
    """The row that gives each value on one stretch."""
    givers: dict[str, Row] = {}
    for row in sorted(rows, key=lambda row: row.number):
        for name in row.values.keys() - _PLACING:
            if (first := givers.setdefault(name, row)).values[name] != row.values[name]:
                message = say(
                    "overlaps row {number}, which gives {first}, not {second}",
                    number=first.number,
                    first=first.values[name],
                    second=row.values[name],
                )
                draft.faults.append(row.fault(name.partition(":")[0], message))
    return givers
