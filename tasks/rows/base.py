"""What a row type is, and how a frame's rows take one.

The types are only names for columns: at run time a row is a named tuple of the columns that its frame has.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

import pandas as pd

from pipeqra.warehouse import codecs

Record = dict[str, object]
"""A row that a stage writes."""


class Row:
    """An empty cell is NaN or NA, whatever the type of its column: ask `pd.isna`.

    The columns of a type that names a `table` are held to the warehouse's schema by a test. Those that any other type
    adds, as of a query or a join, are looked for in the frame each time that it is read.
    """

    TABLE: ClassVar[str]
    ADDED: ClassVar[frozenset[str]] = frozenset()

    def __init_subclass__(cls, table: str | None = None) -> None:
        if table is None:
            inherited = (getattr(base, "ADDED", ()) for base in cls.__bases__)
            cls.ADDED = frozenset(cls.__annotations__).union(*inherited)
        else:
            cls.TABLE = table

    if TYPE_CHECKING:

        def _asdict(self) -> Record: ...

        def _replace(self, **columns: object) -> Self: ...


R = TypeVar("R", bound=Row)


def rows_of(kind: type[R], frame: pd.DataFrame) -> list[R]:
    absent = kind.ADDED.difference(frame.columns) if len(frame) else ()
    assert not absent, f"{kind.__name__} names {sorted(absent)}, which its rows lack"
    return codecs.rows(frame)


def rows_by(kind: type[R], frame: pd.DataFrame, *columns: str) -> dict[Any, list[R]]:
    """Rows by the value of a column, or by the tuple of several."""
    lists = [frame[column].tolist() for column in columns]
    keys: Iterable[object] = lists[0] if len(columns) == 1 else zip(*lists, strict=True)
    groups: dict[object, list[R]] = {}
    for key, row in zip(keys, rows_of(kind, frame), strict=True):
        groups.setdefault(key, []).append(row)
    return groups
