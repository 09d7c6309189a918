"""What differs between the base variants of two runs."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pipeqra.study.messages.language import say
from pipeqra.study.parameters.methods import UNNAMED_METHOD
from pipeqra.warehouse import schema
from pipeqra.warehouse.database import Warehouse, find_run
from pipeqra.warehouse.engine import Connection, records, sql

Row = dict[str, Any]

KINDS = {
    "method": say("Method"),
    "version": say("Versions"),
    "file": say("Input files"),
    "parameter": say("Parameters"),
    "input": say("Inputs"),
    "risk": say("Risks"),
    "overall": say("The verdict on the study"),
    "verdict": say("Verdicts"),
    "table": say("Other tables"),
}
ROUNDING = 1e-12
"""Two risks within this ratio of each other have not moved."""

_RISK_TABLES = {
    "place_risk": "place_id",
    "pipeline_risk": "pipeline_id",
    "dangerous_section_risk": "dangerous_section_id",
    "traveller_risk": "way_id",
    "group_risk": "people",
}
_METHOD = f"""
SELECT coalesce(any_value(value), '{UNNAMED_METHOD}') AS method
FROM store.study_details JOIN ledger.run_blocks USING (block) WHERE run_id = $run_id AND key = 'method'
"""
_SOURCES = ("source_file", "source_row", "source_rows")
_DERIVED = ("section", "settlement_id", "joined_id", "escape_id", "is_outline_assumed")
_KEYS = {
    "input_escapes": ("pipeline_id", "reaction_time_s", "escape_speed_m_s"),
    "input_coverage": ("name",),
    "input_holes": ("pipeline_id", "hole"),
    "input_factors": ("fluid", "cause", "factor"),
    "input_scores": ("pipeline_id", "section", "factor"),
    "input_score_changes": ("pipeline_id", "section", "subject"),
    "input_samples": ("kind", "name"),
    "input_fault_trees": ("tree", "node"),
}
"""For the input tables whose rows are not known by their ids and chainage."""


@dataclass(frozen=True)
class Change:
    """`before` or `after` is None where that run has no such thing."""

    kind: str
    subject: str
    item: str
    before: Any
    after: Any

    @property
    def ratio(self) -> float | None:
        are_numbers = isinstance(self.before, float) and isinstance(self.after, float)
        return self.after / self.before if are_numbers and self.before else None


def compare(warehouse: Warehouse, before: int | str, after: int | str) -> list[Change]:
    """The changes, in the order of KINDS; among risks, the network's and then those that moved most."""
    with warehouse.reading(needs_run=False) as connection:
        pair = _Pair(connection, find_run(connection, before), find_run(connection, after))
        inputs = [name for name in schema.tables() if name.startswith("input_") and name != "input_files"]
        details = pair.rows("study_details")
        changes = [
            *_method(pair),
            *_versions(pair),
            *_cells("file", "", *pair.rows("input_files"), ["file"], ["sha256"]),
            *_cells("parameter", "", *pair.rows("parameters"), ["name"], ["value"]),
            *(c for c in _cells("input", "study", *details, ["key"], ["value"]) if c.subject != "study method"),
            *(change for table in inputs for change in _inputs(pair, table)),
            *_risks(pair),
            *_overall(pair),
            *_verdicts(pair),
        ]
    told = {*inputs, *_RISK_TABLES, "input_files", "parameters", "study_details"}
    return changes + [Change("table", table, "rows", None, "changed") for table in sorted(pair.tables - told)]


def method_of(warehouse: Warehouse, run_id: int | str) -> str:
    with warehouse.reading(needs_run=False) as connection:
        [run] = records(connection, _METHOD, {"run_id": find_run(connection, run_id)})
    return str(run["method"])


class _Pair:
    """Two runs. Blocks that they share are equal, and are never read."""

    def __init__(self, connection: Connection, before: int, after: int) -> None:
        self._connection, self._runs = connection, (before, after)
        self._own = [
            dict(connection.execute(sql("own_blocks"), {"run_id": one, "other_id": other}).fetchall())
            for one, other in ((before, after), (after, before))
        ]
        self.tables = {table for own in self._own for table in own}

    def rows(self, table: str) -> tuple[list[Row], list[Row]]:
        query = f"SELECT * EXCLUDE (block) FROM store.{table} WHERE block IN (SELECT unnest(?)) ORDER BY ALL"
        before, after = (records(self._connection, query, [own[table]]) if table in own else [] for own in self._own)
        return before, after

    def each(self, query: str) -> tuple[list[Row], list[Row]]:
        before, after = (records(self._connection, query, {"run_id": run_id}) for run_id in self._runs)
        return before, after


def _method(pair: _Pair) -> Iterator[Change]:
    [before], [after] = pair.each(_METHOD)
    if before != after:
        yield Change("method", "study", "method", before["method"], after["method"])


def _overall(pair: _Pair) -> Iterator[Change]:
    [before], [after] = pair.each("SELECT verdict FROM ledger.run_verdicts WHERE run_id = $run_id")
    if before != after:
        yield Change("overall", "study", "verdict", before["verdict"], after["verdict"])


def _matched(before: list[Row], after: list[Row], keys: Sequence[str]) -> Iterator[tuple[str, Row, Row]]:
    """Rows with the same keys side by side, under a label. A row that one side lacks is empty there."""
    sides: list[dict[tuple[Any, ...], Row]] = [{}, {}]
    for side, rows in zip(sides, (before, after), strict=True):
        seen: Counter[tuple[Any, ...]] = Counter()
        for row in rows:
            key = tuple(row[name] for name in keys)
            seen[key] += 1
            side[key, seen[key]] = row
    for found in sides[0] | sides[1]:
        parts = [f"km {part:g}" if isinstance(part, float) else str(part) for part in found[0] if part is not None]
        yield " ".join(parts), sides[0].get(found, {}), sides[1].get(found, {})


def _cells(
    kind: str, noun: str, before: list[Row], after: list[Row], keys: Sequence[str], columns: Sequence[str]
) -> Iterator[Change]:
    for label, old, new in _matched(before, after, keys):
        for column in columns:
            if old.get(column) != new.get(column):
                yield Change(kind, f"{noun} {label}".strip(), column, _brief(old.get(column)), _brief(new.get(column)))


def _brief(cell: object) -> object:
    """A geometry stands as its size and the start of its hash."""
    if isinstance(cell, bytes | list):
        unit = "bytes" if isinstance(cell, bytes) else "values"
        return f"{len(cell)} {unit} #{hashlib.sha256(repr(cell).encode()).hexdigest()[:8]}"
    return cell


def _versions(pair: _Pair) -> Iterator[Change]:
    query = "SELECT name, value AS version FROM ledger.run_settings WHERE run_id = $run_id AND kind = 'version'"
    return _cells("version", "", *pair.each(query), ["name"], ["version"])


def _inputs(pair: _Pair, table: str) -> Iterator[Change]:
    """Where a row stands in its file, and the numbers and groups that the reader gives it, are no change."""
    names = [column.name for column in schema.tables()[table] if column.name not in (*_SOURCES, *_DERIVED)]
    keys = (
        _KEYS.get(table) or [name for name in names if name.endswith("_id") or name in ("km", "from_km")] or names[:1]
    )
    noun, others = table.removeprefix("input_"), [name for name in names if name not in keys]
    for label, old, new in _matched(*pair.rows(table), keys):
        if old and new:
            yield from _cells("input", noun, [old], [new], keys, others)
        else:
            yield Change("input", f"{noun} {label}", "row", "present" if old else None, "present" if new else None)


def _risks(pair: _Pair) -> list[Change]:
    before, after = pair.each(sql("network_totals"))
    totals = list(_cells("risk", "network", before, after, [], list(before[0])))
    parts: list[Change] = []
    for table, key in _RISK_TABLES.items():
        columns = [column.name for column in schema.tables()[table] if column.name.endswith("_per_year")]
        parts += _cells("risk", key.removesuffix("_id"), *pair.rows(table), [key], columns)
    return [change for change in totals + sorted(parts, key=_movement, reverse=True) if _movement(change) > ROUNDING]


def _movement(change: Change) -> float:
    return abs(math.log(change.ratio)) if change.ratio and change.ratio > 0 else math.inf


def _verdicts(pair: _Pair) -> Iterator[Change]:
    """Verdicts that flipped, and exceeded limits that came or went with their subject."""
    for _, old, new in _matched(*pair.rows("verdicts"), ["subject_kind", "subject_id", "criterion"]):
        if old.get("acceptable", True) != new.get("acceptable", True):
            row = old or new
            words = [("met" if side["acceptable"] else "exceeded") if side else None for side in (old, new)]
            yield Change("verdict", f"{row['subject_kind']} {row['subject_id']}", row["criterion"], *words)
