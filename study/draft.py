"""What is gathered while a study is read."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.notices import Notice
from pipeqra.study.parameters.registry import Values


@dataclass
class Draft:
    """`records` holds the rows of the warehouse's input tables, by table.

    `converted` names the files and columns whose header gave another unit than ours.
    """

    values: Values
    faults: list[Fault]
    notices: list[Notice]
    records: defaultdict[str, list[dict[str, Any]]] = field(default_factory=lambda: defaultdict(list))
    converted: set[tuple[str, str]] = field(default_factory=set)
    _defaults: set[tuple[str, ...]] = field(default_factory=set)

    def filled(self, table: str, subject: str, column: str, value: Any, origin: str) -> Any:
        """Record that a default stands in for something the study does not give, and return it."""
        entry = (table, subject, column, value if isinstance(value, str) else f"{value:.6g}", origin)
        if entry not in self._defaults:
            self._defaults.add(entry)
            names = ("table_name", "subject_id", "column_name", "value", "origin")
            self.records["defaults"].append(dict(zip(names, entry, strict=True)))
        return value

    def given_or(self, given: dict[str, Any], table: str, subject: str, column: str, parameter: str) -> float:
        """A cell's number, or else a parameter's."""
        if column in given:
            return float(given[column])
        return float(self.filled(table, subject, column, self.values.number(parameter), parameter))
