"""What a stage is: the tables and parameters that it reads, the tables that it writes, and its key.

A stage is handed only what it declares, and its key covers all that it declares. So it cannot be stale.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

import pandas as pd

from pipeqra.study.messages.notices import WORDING
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.engine.code_fingerprint import code_fingerprint
from pipeqra.tasks.rows.base import R, Row, rows_by, rows_of
from pipeqra.warehouse import schema
from pipeqra.warehouse.cache import Block, Cache
from pipeqra.warehouse.digests import digest
from pipeqra.warehouse.engine import Connection, scratch, sql

Outputs = Mapping[str, pd.DataFrame | Sequence[Mapping[str, object]]]
"""Rows for some tables, as frames or as lists of records."""

EVERY_COLUMN = "*"
BASE_PREFIX = "base_"
"""Before the name of a table that is read: its rows in the base variant, whichever variant is being computed."""
JOINED_PREFIX = "joined_"
"""Before the name of an input table: its rows for the shard's lines, and for the lines that are joined to them."""


def stored_name(table: str) -> str:
    """The table that a stage reads under some name."""
    return table.removeprefix(BASE_PREFIX).removeprefix(JOINED_PREFIX)


@dataclass(frozen=True)
class Inputs:
    """A stage's view of one shard: its tables are views in a private DuckDB."""

    values: Values
    _connection: Connection
    _queries: Mapping[str, str]

    def table(self, name: str) -> pd.DataFrame:
        return self._connection.execute(f"SELECT * FROM {name}").df()

    def rows(self, kind: type[R], prefix: str = "") -> list[R]:
        """The rows of the table that a row type names, in their stored order. They have the declared columns."""
        return rows_of(kind, self.table(prefix + kind.TABLE))

    def rows_by(self, kind: type[R], *columns: str) -> dict[Any, list[R]]:
        return rows_by(kind, self.table(kind.TABLE), *columns)

    @overload
    def by_line(self, name: type[R], prefix: str = "") -> dict[str, list[R]]: ...
    @overload
    def by_line(self, name: str, prefix: str = "") -> dict[str, list[Any]]: ...
    def by_line(self, name: type[Row] | str, prefix: str = "") -> dict[str, list[Any]]:
        """A table's rows for each pipeline that has some, in their stored order."""
        return group_rows(self.table(prefix + (name if isinstance(name, str) else name.TABLE)), "pipeline_id")

    def query(self, name: str, **arguments: pd.DataFrame | float) -> pd.DataFrame:
        """Run the stage's NAME.sql. A frame among the arguments is a table there, and a number is `$argument`."""
        for argument, value in arguments.items():
            if isinstance(value, pd.DataFrame):
                self._connection.register(argument, value)
        numbers = {argument: value for argument, value in arguments.items() if not isinstance(value, pd.DataFrame)}
        return self._connection.execute(self._queries[name], numbers).df()


class Stage:
    """One of the nine stages, for one `scope`: the shards of some families, all shards (`lines`), or the `network`.

    `reads` maps a table to its columns, separated by spaces. `parameters` are names, or whole groups.
    """

    def __init__(
        self,
        name: str,
        scope: str | tuple[str, ...],
        compute: Callable[[Inputs], Outputs],
        reads: Mapping[str, str],
        writes: Sequence[str],
        parameters: Sequence[str] = (),
        queries: Sequence[str] = (),
    ) -> None:
        self.name, self.scope, self.writes, self.parameters = name, scope, writes, parameters
        self._compute = compute
        self.reads = {
            table: [column.name for column in schema.tables()[stored_name(table)]]
            if columns == EVERY_COLUMN
            else columns.split()
            for table, columns in reads.items()
        }
        self._queries = {query: sql(query, "pipeqra.tasks") for query in queries}
        written = {table: schema.tables()[table] for table in writes}
        wording = WORDING if "warnings" in writes else None
        self.code = digest(code_fingerprint(compute.__module__), self._queries, written, wording)

    def key(self, blocks: Mapping[str, Sequence[Block]], values: Values) -> str:
        """A hash of the code, and of the values and the content that are read. No path, time or row order enters."""
        content = {
            table: [[block.columns[column] for column in columns] for block in blocks[table]]
            for table, columns in self.reads.items()
        }
        return digest(self.name, self.scope, self.code, dict(values.only(self.parameters)), content)

    def run(self, blocks: Mapping[str, Sequence[Block]], values: Values, cache: Cache) -> list[Block]:
        with scratch() as connection:
            for table, columns in self.reads.items():
                cache.attach(connection, stored_name(table), columns, blocks[table], view=table)
            outputs = self._compute(Inputs(values.only(self.parameters), connection, self._queries))
            assert outputs.keys() == set(self.writes), f"{self.name} wrote {list(outputs)}"
            return [
                cache.put(connection, table, complete(table, pd.DataFrame(rows)))
                for table, rows in outputs.items()
                if len(rows)
            ]


def complete(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """A column that may be empty need not be given."""
    absent = {c.name: None for c in schema.tables()[table] if c.is_nullable and c.name not in frame}
    return frame.assign(**absent) if absent else frame


def group_rows(frame: pd.DataFrame, *columns: str) -> dict[Any, list[Any]]:
    """As `rows_by`, for rows that have no type."""
    return rows_by(Row, frame, *columns)
