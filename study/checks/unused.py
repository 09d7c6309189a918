"""Warnings for values that are stated, and that no result takes in."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pipeqra.study.draft import Draft
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.pipes.lines import Line, Lines
from pipeqra.study.schema import OIL_COLUMNS

_OIL_ONLY = (*(column.name for column in OIL_COLUMNS), "service", "product")
_AS_ASSUMED = ("buried", "trunk", "existing")
"""To state what would be assumed anyway loses nothing."""
_SCORED: dict[str, set[str]] = {"cover_m": {"cover"}, "casing": set(), "design_wall_mm": {"wall", "pressure"}}
"""The columns that a stated sum of scores overrides, and the kinds of measure that still start from each."""


class Unused:
    """One warning for each file, column and reason, however many rows it has. A reason names a notice."""

    def __init__(self, tables: Mapping[str, Table], lines: Lines, draft: Draft) -> None:
        self._tables, self._lines, self._draft = tables, lines.by_id, draft
        self._found: defaultdict[tuple[str, str, str], set[int]] = defaultdict(set)

    def warn(self) -> None:
        tables = self._tables
        for row, line in [*((line.row, line) for line in self._lines.values()), *self._on_lines("sections")]:
            self._pipe(row, line)
        for name, column in (("profile", "elevation_m"), ("holes", "hole")):
            for row, line in self._on_lines(name):
                self._add(row, "oil_only", [column], line.fluid == "gas")
        for row, line in self._on_lines("stations"):
            self._add(row, "no_upstream", ["suction_pressure_mpa"], self._is_at_start(row, line))
        has_oil = any(line.fluid == "oil" for line in self._lines.values())
        for row in tables["holes"].rows:
            self._add(row, "oil_only", ["hole"], not has_oil)
            is_shared = has_oil and "pipeline_id" not in row.values
            self._add(row, "holes", ["hole"], is_shared and not any(self._leaks(x, row) for x in self._lines.values()))
        for row in tables["waters"].rows:
            self._add(row, "oil_only", ["basin_factor"], not has_oil and not tables["tanks"].rows)
            self._add(row, "outline", ["width_m"], row.geometry is not None and row.geometry.area > 0)
        for row in tables["tanks"].rows:
            self._add(row, "layer", ["ground"], "pool_layer_m" in row.values)
            self._add(row, "status", ["status"], True)
        self._surroundings()
        for row in tables["statistics"].rows:
            self._add(row, "statistics", ["accidents"], not any(self._takes(x, row) for x in self._lines.values()))
        for row in tables["factors"].rows:
            self._add(row, "fluid", ["factor"], all(x.fluid != row.values.get("fluid") for x in self._lines.values()))
        steels = {row.values.get("steel") for row in tables["stress"].rows}
        if set(tables["strengths"].columns.get("steel", [])) - steels:
            self._draft.notices.append(notice("unused_steel", tables["strengths"].file))
        for row in [*tables["measures"].rows, *tables["catalogue"].rows]:
            self._measure(row)
        for (file, column, reason), numbers in sorted(self._found.items()):
            shown = ", ".join(map(str, sorted(numbers)[:5])) + "…" * (len(numbers) > 5)
            self._draft.notices.append(notice(f"unused_{reason}", file, column=column, rows=shown))

    def _surroundings(self) -> None:
        tables, has_gas = self._tables, any(line.fluid == "gas" for line in self._lines.values())
        for row in tables["places"].rows:
            people = [row.values.get(f"{period}_population", math.inf) for period in ("day", "night")]
            self._add(row, "periods", ["population"], row.values.get("population", 0) > max(people))
        for row in tables["roads"].rows:
            self._add(row, "counted", ["category"], "vehicles_per_day" in row.values)
        for row in tables["land"].rows:
            self._add(row, "forest", ["people_per_km2"], row.values.get("kind") == "forest")
        for row in tables["assets"].rows:
            self._add(row, "fragments", ["mass_t"], not has_gas)
        for row in tables["seismic"].rows:
            self._add(row, "drawn", ["pipeline_id", "from_km", "to_km"], row.geometry is not None)
        if tables["tanks"].rows and not self._is_calm:
            self._draft.notices.append(notice("unshaken_tanks"))
        for row in tables["crossovers"].rows:
            self._add(row, "closed", ["closing_time_s"], row.values.get("state") == "closed")

    def _pipe(self, row: Row, line: Line) -> None:
        values = line.row.values | row.values
        self._add(row, "oil_only", _OIL_ONLY, line.fluid == "gas")
        self._add(row, "gas_only", ["soil", "laying"], line.fluid == "oil")
        is_rated = bool({"accidents_per_1000km_year", "fault_tree"} & values.keys()) or values.get("service") == "field"
        self._add(row, "status", ["status"], line.fluid == "oil" and is_rated)
        self._add(row, "above_ground", ["cover_m"], values.get("laying") == "above_ground")
        self._add(row, "layer", ["ground"], line.fluid == "oil" and "pool_layer_m" in values)
        kinds = {own.values.get("kind") for name in ("measures", "catalogue") for own in self._tables[name].rows}
        self._add(row, "total", [column for column, own in _SCORED.items() if not own & kinds], "score" in values)
        self._add(row, "casing", ["cover_m"], bool(values.get("casing")))
        self._add(row, "calm", ["hardened"], bool(values.get("hardened")) and self._is_calm)
        if line.fluid == "oil" and self._tables["holes"].rows and "stop_time_s" in row.values:
            for hole in self._tables["holes"].rows:
                self._add(hole, "stop", ["stop_time_s"], hole.values.get("pipeline_id", line.id) == line.id)

    def _measure(self, row: Row) -> None:
        kind, name = row.values.get("kind"), row.values.get("pipeline_id")
        stated = [line.row.values for line in self._lines.values() if name in (None, line.id)]
        stated += [own.values for own, line in self._on_lines("sections") if name in (None, line.id)]
        self._add(row, "no_value", ["value"], kind in ("casing", "hardening"))
        self._add(row, "calm", ["kind"], kind == "hardening" and self._is_calm)
        is_above = any(values.get("laying") == "above_ground" for values in stated)
        self._add(row, "above_ground", ["value"], kind == "cover" and is_above)
        self._add(row, "design_wall", ["value"], kind == "wall" and not any("design_wall_mm" in v for v in stated))

    @property
    def _is_calm(self) -> bool:
        return not self._tables["seismic"].rows and not self._tables["earthquakes"].rows

    def _is_at_start(self, row: Row, line: Line) -> bool:
        joints = self._draft.records["input_joints"]
        return row.values.get("km") == 0 and not any(j["pipeline_id"] == line.id and not j["km"] for j in joints)

    def _takes(self, line: Line, row: Row) -> bool:
        """Whether a line's base rate comes from a row of statistics."""
        if {"accidents_per_1000km_year", "fault_tree"} & line.row.values.keys():
            return False
        if "pipeline_id" in row.values:
            return bool(row.values["pipeline_id"] == line.id)
        own: dict[str, Any] = {"fluid": line.fluid, "service": line.row.values.get("service", "trunk")}
        is_named = any(other.values.get("pipeline_id") == line.id for other in self._tables["statistics"].rows)
        return not is_named and all(row.values.get(key, value) == value for key, value in own.items())

    def _leaks(self, line: Line, row: Row) -> bool:
        """Whether a line takes a row of holes that names no line."""
        rows, service = [other.values for other in self._tables["holes"].rows], line.row.values.get("service")
        if line.fluid != "oil" or any(other.get("pipeline_id") == line.id for other in rows):
            return False
        has_set = any("pipeline_id" not in other and other.get("service") == service for other in rows)
        return bool(row.values.get("service") == (service if has_set else None))

    def _on_lines(self, table: str) -> Iterator[tuple[Row, Line]]:
        for row in self._tables[table].rows:
            if line := self._lines.get(row.values.get("pipeline_id", "")):
                yield row, line

    def _add(self, row: Row, reason: str, columns: Iterable[str], applies: bool) -> None:
        for column in row.values.keys() & set(columns) if applies else ():
            if row.values[column] is not False and row.values[column] not in _AS_ASSUMED:
                self._found[row.file, column, reason].add(row.number)
