"""Users' own SQL, which may read the warehouse and nothing else."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import duckdb

from pipeqra.study.messages.language import say
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.engine import Connection, RequestError


@contextmanager
def executed(
    warehouse: Warehouse, query: str, run_id: int | str | None = None, parameters: Sequence[object] | None = None
) -> Iterator[Connection]:
    """A connection on which the query has run, to fetch its rows from."""
    with warehouse.reading(run_id) as connection:
        try:
            statements = connection.extract_statements(query)
            reading = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
            if len(statements) != 1 or statements[0].type not in reading:
                raise RequestError(say("expected one SELECT, SHOW or DESCRIBE; the warehouse is read-only"))
            connection.execute("SET enable_external_access = false")
            yield connection.execute(query, parameters)
        except duckdb.Error as error:
            raise RequestError(str(error)) from None
