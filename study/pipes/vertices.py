"""Routes that are given vertex by vertex, or apart from their lines."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely

from pipeqra.models.geometry.geodesy import edge_lengths_m
from pipeqra.study.draft import Draft
from pipeqra.study.messages.faults import suggestion
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.notation.columns import POINT
from pipeqra.study.parsing.edges import as_drawn, looks_like_metres
from pipeqra.study.parsing.headers import OF_A_VERTEX
from pipeqra.study.parsing.tables import Row, Table, lists_vertices
from pipeqra.study.pipes.lines import OVERSHOOT_KM, OVERSHOOT_SHARE

_OF_A_VERTEX = {*OF_A_VERTEX, *(column.name for column in POINT)}


def give_routes(pipelines: Table, routes: Table, draft: Draft) -> None:
    """Leave a row for each line, with its geometry or else a fault."""
    if lists_vertices(pipelines):
        pipelines.rows = [_one_line(rows, pipelines, draft) for rows in _grouped(pipelines, "id").values()]
    lines = {row.values["id"]: row for row in reversed(pipelines.rows) if "id" in row.values}
    for name, rows in _grouped(routes, "pipeline_id").items():
        if name in lines and lines[name].geometry is None:
            _from_routes(lines[name], rows, routes, draft)
            pipelines.coordinates = pipelines.coordinates or routes.coordinates
        elif name in lines:
            draft.faults.append(
                rows[0].fault(
                    "pipeline_id", say("{name} has a route in {file} too; keep one", name=name, file=pipelines.file)
                )
            )
        elif isinstance(name, str) and pipelines.is_whole:
            message = say(
                "there is no line {name!r} in {file}{hint}",
                name=name,
                file=pipelines.file,
                hint=suggestion(name, sorted(lines)),
            )
            draft.faults.append(rows[0].fault(routes.headers["pipeline_id"], message))
    are_routes_known = routes.is_whole and all("pipeline_id" in row.values for row in routes.rows)
    for row in pipelines.rows:
        if row.geometry is None and not row.refused & {"geometry", "id", "wkt"} and are_routes_known:
            message = say("has no geometry; expected a shape, a wkt column, or its vertices in the table routes")
            draft.faults.append(row.fault("geometry", message))
        elif row.geometry is not None and row.is_system_assumed and looks_like_metres(row.geometry):
            message = say(
                "its coordinates look like metres, not degrees; in study.toml name their system as crs, or "
                "set crs = 'local' for a grid with no known origin"
            )
            draft.faults.append(row.fault("geometry", message))
            row.geometry = None
        elif row.geometry is not None and row.system:
            row.geometry = as_drawn(row.geometry, row.system)


def _grouped(table: Table, key: str) -> dict[str | int, list[Row]]:
    """A row whose key was refused stands alone, under its number."""
    groups: defaultdict[str | int, list[Row]] = defaultdict(list)
    for row in table.rows:
        groups[row.values.get(key, row.number)].append(row)
    return groups


def _one_line(rows: list[Row], table: Table, draft: Draft) -> Row:
    """A line's values may stand at every vertex or at only one."""
    line, givers = Row(table.file, rows[0].number), dict[str, Row]()
    for row in rows:
        line.refused |= row.refused - _OF_A_VERTEX
        for name in row.values.keys() - _OF_A_VERTEX:
            if line.values.setdefault(name, row.values[name]) != row.values[name] and name != "name":
                message = say(
                    "differs from row {number}; what changes along a line goes in sections", number=givers[name].number
                )
                draft.faults.append(row.fault(table.headers[name], message))
            givers.setdefault(name, row)
        if row.geometry is None and not row.refused:
            draft.faults.append(row.fault("geometry", say("expected the coordinates of a vertex")))
    if "fluid" not in line.values.keys() | line.refused:
        draft.faults.append(line.fault(table.headers["fluid"], say("is empty; expected a value")))
        line.refused.add("fluid")
    _draw(line, rows, table, draft)
    return line


def _from_routes(line: Row, rows: list[Row], routes: Table, draft: Draft) -> None:
    drawn = [row for row in rows if row.geometry is not None and not isinstance(row.geometry, shapely.Point)]
    if not drawn:
        _draw(line, rows, routes, draft)
    elif len(drawn) == len(rows):
        line.geometry = shapely.multilinestrings(shapely.get_parts([row.geometry for row in drawn]))
        line.system, line.is_system_assumed = drawn[0].system, drawn[0].is_system_assumed
    else:
        line.refused.add("geometry")
        if all(row.geometry is not None for row in rows):
            draft.faults.append(
                drawn[0].fault("geometry", say("expected either vertices or lines for one route, not both"))
            )


def _draw(line: Row, rows: list[Row], table: Table, draft: Draft) -> None:
    count = len(draft.faults)
    line.system, line.is_system_assumed = rows[0].system, rows[0].is_system_assumed
    if all(row.geometry is not None and not row.refused & {"vertex", "km"} for row in rows):
        rows = _in_order(rows, table, draft)
        if len(rows) < 2:
            draft.faults.append(rows[0].fault("geometry", say("expected two vertices or more for a line, got a Point")))
        if len(draft.faults) == count:
            points = shapely.get_coordinates([row.geometry for row in rows], include_z=True)
            points[:, 2] = [row.values.get("elevation_m", z) for row, z in zip(rows, points[:, 2], strict=True)]
            line.geometry = shapely.linestrings(points[:, : 2 if np.isnan(points[:, 2]).all() else 3])
            _check_chainage(line, rows, np.r_[0, np.cumsum(edge_lengths_m(points[:, :2]))] / 1e3, table, draft)
            return
    line.refused.add("geometry")


def _in_order(rows: list[Row], table: Table, draft: Draft) -> list[Row]:
    """Vertices that are numbered may come in any order."""
    if any("vertex" in row.values for row in rows):
        if unnumbered := [row for row in rows if "vertex" not in row.values]:
            draft.faults += [
                row.fault(table.headers["vertex"], say("is empty; number every vertex")) for row in unnumbered
            ]
            return rows
        rows = sorted(rows, key=lambda row: row.values["vertex"])
        for before, row in pairwise(rows):
            if row.values["vertex"] == before.values["vertex"]:
                draft.faults.append(
                    row.fault(table.headers["vertex"], say("repeats the number in row {number}", number=before.number))
                )
    for before, row in pairwise(row for row in rows if "km" in row.values):
        if row.values["km"] < before.values["km"]:
            message = say(
                "comes after km {km:g} of row {number}; expected rising km",
                km=before.values["km"],
                number=before.number,
            )
            draft.faults.append(row.fault(table.headers["km"], message))
    return rows


def _check_chainage(line: Row, rows: list[Row], drawn_km: np.ndarray, table: Table, draft: Draft) -> None:
    """The chainage of the vertices sets the line's start. Along it, chainage is always measured on the route."""
    marked = [(row, km) for row, km in zip(rows, drawn_km.tolist(), strict=True) if "km" in row.values]
    if not marked:
        return
    first, first_km = marked[0]
    start_km = max(round(first.values["km"] - first_km, 9), 0.0)
    if abs(line.values.setdefault("start_km", start_km) - start_km) > OVERSHOOT_KM:
        message = say(
            "puts the line's start at km {km:g}, but its start_km is {start_km:g}",
            km=start_km,
            start_km=line.values["start_km"],
        )
        draft.faults.append(first.fault(table.headers["km"], message))
    off_km = max(abs(row.values["km"] - start_km - km) for row, km in marked)
    if off_km > max(OVERSHOOT_KM, OVERSHOOT_SHARE * drawn_km[-1]):
        draft.notices.append(notice("chainage_differs", line.values.get("id", ""), metres=round(off_km * 1e3)))
