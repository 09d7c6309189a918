"""One run's results as the report reads them."""

from functools import cached_property
from typing import Any

import pandas as pd

from pipeqra.study.messages.faults import suggestion
from pipeqra.study.messages.language import say
from pipeqra.study.parameters.methods import UNNAMED_METHOD
from pipeqra.warehouse import schema
from pipeqra.warehouse.codecs import rows
from pipeqra.warehouse.engine import Connection, RequestError, literal, sql


class Results:
    """In its queries a table holds the base variant of the reported lines, and `all_TABLE` that of every line."""

    def __init__(self, connection: Connection, pipeline_id: str | None = None) -> None:
        self._connection, self.pipeline_id = connection, pipeline_id
        self._rows: dict[tuple[object, ...], list[Any]] = {}
        check_pipeline(connection, pipeline_id)
        for table, columns in schema.tables().items():
            base = f"SELECT * EXCLUDE (variant) FROM warehouse.main.{table} WHERE variant = 'base'"
            is_cut = pipeline_id is not None and any(column.name == "pipeline_id" for column in columns)
            own = f"WHERE pipeline_id = {literal(pipeline_id)}" if is_cut else ""
            connection.execute(f"CREATE TEMP VIEW all_{table} AS {base}")
            connection.execute(f"CREATE TEMP VIEW {table} AS SELECT * FROM all_{table} {own}")
        connection.execute(f"SET VARIABLE is_whole_network = {pipeline_id is None}")
        connection.execute(_sql("views"))

    def table(self, name: str) -> pd.DataFrame:
        return self._connection.execute(f"SELECT * FROM {name}").df()

    def frame(self, query: str, **arguments: object) -> pd.DataFrame:
        """Run the report's QUERY.sql, in which an argument is `$name`."""
        return self._connection.execute(_sql(query), arguments).df()

    def rows(self, query: str, **arguments: object) -> list[Any]:
        """Remembered, as several parts of the report ask for the same."""
        key = (query, *sorted(arguments.items()))
        if key not in self._rows:
            self._rows[key] = rows(self.frame(query, **arguments))
        return list(self._rows[key])

    @cached_property
    def run(self) -> Any:
        return rows(self.table("run").assign(method=self.method))[0]

    @cached_property
    def details(self) -> dict[str, str]:
        """What study.toml says of the study and its operator."""
        return {row.key: row.value for row in rows(self.table("study_details"))}

    @property
    def method(self) -> str:
        return self.details.get("method", UNNAMED_METHOD)

    @cached_property
    def parameter_rows(self) -> dict[str, Any]:
        return {row.name: row for row in rows(self.table("parameters").sort_values("position"))}

    def parameter(self, name: str) -> float:
        return float(self.parameter_rows[name].value)

    def parameter_list(self, name: str) -> list[float]:
        return [float(item) for item in self.parameter_rows[name].value.strip("[]").split(",")]


def check_pipeline(connection: Connection, pipeline_id: str | None) -> None:
    query = "SELECT DISTINCT pipeline_id FROM warehouse.main.input_pipelines ORDER BY ALL"
    if pipeline_id is not None and pipeline_id not in (
        known := [name for [name] in connection.execute(query).fetchall()]
    ):
        raise RequestError(
            say(
                "this run has no pipeline {pipeline_id!r}{hint}",
                pipeline_id=pipeline_id,
                hint=suggestion(pipeline_id, known),
            )
        )


def _sql(name: str) -> str:
    return sql(name, "pipeqra.report")
