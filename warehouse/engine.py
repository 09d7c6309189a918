"""DuckDB as this product runs it, and the product's SQL files."""

import threading
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb

Connection = duckdb.DuckDBPyConnection

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    # Users' older tools open files of this version.
    "storage_compatibility_version": "v1.4.0",
}
PAGE_BYTES = 32_768
"""Each run rewrites a few pages of each table that it adds to; at DuckDB's usual 256 kB that is megabytes."""
_thread = threading.local()


class WarehouseError(RuntimeError):
    """The warehouse cannot be used; the message says why, and what to do."""


class RequestError(WarehouseError, ValueError):
    """The warehouse is sound, but has no answer to this request: an unknown run, or bad SQL."""


def open_file(path: Path, read_only: bool) -> Connection:
    return duckdb.connect(path, read_only=read_only, config=_CONFIG | {"default_block_size": PAGE_BYTES})


def in_memory() -> Connection:
    """A new database. It has one thread, so that sums of floats come out the same every time."""
    own: dict[str, Any] = {
        "threads": 1,
        "temp_directory": "",
        "python_enable_replacements": False,
        "enable_external_file_cache": False,
    }
    return duckdb.connect(config=_CONFIG | own)


def scratch() -> Connection:
    """A connection for temporary tables alone, which end with it. Each thread keeps a database, as one takes 20 ms."""
    if not hasattr(_thread, "database"):
        _thread.database = in_memory()
    connection: Connection = _thread.database.cursor()
    return connection


def sql(name: str, package: str = "pipeqra.warehouse") -> str:
    """The text of NAME.sql, which lies beside the code that runs it, in any room of a top-level folder."""
    return _sql_files(package)[name].read_text(encoding="utf-8")


@cache
def _sql_files(package: str) -> dict[str, Path]:
    paths = [path for path in Path(str(files(package))).rglob("*.sql") if path.parents[1].name != "migrations"]
    found = {path.stem: path for path in paths}
    assert len(found) == len(paths), f"two SQL files of {package} have one name"
    return found


def records(connection: Connection, query: str, parameters: object = None) -> list[dict[str, Any]]:
    """A query's rows, each by column name."""
    cursor = connection.execute(query, parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """A string constant, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"
