"""Leaving out the lines that have faults, so that the rest can be assessed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import Notice, notice
from pipeqra.study.parsing.tables import Row, Table

CODE = "line_skipped"


class Skipper:
    """A fault is a line's if it lies in the line's own row, or in a row that names the line. A tank counts as a line.

    Any other fault would change the figures of lines that are kept, and so is never skipped.
    """

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self._tables = tables
        self._owners = {
            (row.file, row.number): _owner(name, row) for name, table in tables.items() for row in table.rows
        }
        self._lines = {_owner(name, row) for name in ("pipelines", "tanks") for row in tables[name].rows}
        self._notices: dict[str, Notice] = {}

    @property
    def notices(self) -> list[Notice]:
        return list(self._notices.values())

    def owner(self, fault: Fault) -> str | None:
        name = self._owners.get((fault.file, fault.row or 0))
        return name if name in self._lines else None

    def skip(self, faults: Iterable[Fault]) -> bool:
        """Leave out the lines of some faults. False if that would change nothing, or leave no line."""
        count = len(self._notices)
        for fault in faults:
            if name := self.owner(fault):
                self._notices.setdefault(name, notice(CODE, name, reason=str(fault)))
        self._skip_joined()
        return count < len(self._notices) < len(self._lines)

    def _skip_joined(self) -> None:
        """A string that is open to one left out would lose the gas that comes through the crossover."""
        links = [
            (row, row.values.get(own), row.values.get(other))
            for row in self._tables["crossovers"].rows
            if row.values.get("state") != "closed"
            for own, other in (("pipeline_id", "other_pipeline_id"), ("other_pipeline_id", "pipeline_id"))
        ]
        while joined := [x for x in links if x[1] in self._lines - self._notices.keys() and x[2] in self._notices]:
            for row, name, other in joined:
                reason = row.fault(None, say("an open crossover joins it to {other}, which is left out", other=other))
                self._notices.setdefault(str(name), notice(CODE, str(name), reason=str(reason)))

    def kept(self) -> dict[str, Table]:
        """Fresh copies of the tables, without the rows of the lines that are left out."""
        return {
            name: replace(table, rows=[row.copy() for row in table.rows if self._is_kept(name, row)])
            for name, table in self._tables.items()
        }

    def _is_kept(self, table: str, row: Row) -> bool:
        return not {_owner(table, row), row.values.get("other_pipeline_id")} & self._notices.keys()


def _owner(table: str, row: Row) -> str | None:
    if table in ("pipelines", "tanks"):
        return str(row.values.get("id", f"{row.file}:{row.number}"))
    return row.values.get("pipeline_id")
