"""A table whose cells have been checked: our column names, our units, and geometry in degrees."""

from dataclasses import dataclass, field, replace
from typing import Any

from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.language import say
from pipeqra.study.notation.coordinates import Coordinates


@dataclass
class Row:
    """`values` has no entry for a cell that is blank or refused; `refused` names the latter.

    `system` is the one in which its geometry was given; `defaulted` names the values that study.toml gave.
    """

    file: str
    number: int
    values: dict[str, Any] = field(default_factory=dict)
    refused: set[str] = field(default_factory=set)
    geometry: Any = None
    system: Coordinates | None = None
    is_system_assumed: bool = False
    defaulted: tuple[str, ...] = ()

    def fault(self, column: str | None, message: str) -> Fault:
        name = self.values.get("id")
        return Fault(self.file, self.number, column, message + say(" (id {name})", name=name) if name else message)

    def copy(self) -> "Row":
        return replace(self, values=dict(self.values), refused=set(self.refused))


@dataclass
class Table:
    """`is_whole` is false where rows or ids may be missing, so that a reference to one cannot be checked.

    A bulk table has `columns` in place of `rows`.
    """

    file: str = ""
    rows: list[Row] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    coordinates: Coordinates | None = None
    is_whole: bool = True
    columns: dict[str, list[Any]] = field(default_factory=dict)

    @property
    def row_count(self) -> int:
        return len(next(iter(self.columns.values()), self.rows))
