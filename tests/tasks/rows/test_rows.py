"""The row types against the warehouse's schema."""

import importlib
import pkgutil

import pandas as pd
import pytest

from pipeqra.models.quantities import Array
from pipeqra.tasks import rows
from pipeqra.tasks.rows.base import Row, rows_by, rows_of
from pipeqra.warehouse import schema

PYTHON_TYPES = {
    **{"VARCHAR": str, "DOUBLE": float, "INTEGER": int, "BIGINT": int},
    **{"BOOLEAN": bool, "BLOB": bytes, "DOUBLE[]": Array},
}


def kinds(base=Row):
    for module in pkgutil.iter_modules(rows.__path__, f"{rows.__name__}."):
        importlib.import_module(module.name)
    return {kind for child in base.__subclasses__() for kind in (child, *kinds(child))}


def test_each_column_of_a_row_type_is_one_of_its_table_with_that_type():
    stored = [kind for kind in kinds() if "TABLE" in vars(kind)]
    assert len(stored) > 25
    for kind in stored:
        columns = {column.name: PYTHON_TYPES[column.type] for column in schema.tables()[kind.TABLE]}
        assert kind.__annotations__ == {name: columns.get(name) for name in kind.__annotations__}, kind.__name__


def test_a_column_that_a_query_does_not_give_is_refused_when_its_rows_are_read():
    class Point(Row):
        km: float

    class Named(Point):
        name: str

    frame = pd.DataFrame({"km": [1.0, 2.0, 3.0], "name": ["a", "b", "a"]})
    found = rows_by(Named, frame, "name")
    assert {name: [row.km for row in own] for name, own in found.items()} == {"a": [1, 3], "b": [2]}
    with pytest.raises(AssertionError, match=r"Named names \['km'\]"):
        rows_of(Named, frame[["name"]])
