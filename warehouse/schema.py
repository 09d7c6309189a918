"""The warehouse's format: its migrations, its views, and the columns of its tables."""

from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import NamedTuple

from pipeqra.warehouse.engine import Connection, in_memory, sql


class Column(NamedTuple):
    name: str
    type: str
    is_nullable: bool


@cache
def migrations() -> tuple[str, ...]:
    """Entry n, the files of one numbered folder, takes format n to n + 1. A released one is never edited."""
    return tuple(
        "\n".join(file.read_text(encoding="utf-8") for file in _in_order(folder) if file.name.endswith(".sql"))
        for folder in _in_order(files("pipeqra.warehouse") / "sql" / "migrations")
        if folder.is_dir()
    )


def _in_order(folder: Traversable) -> list[Traversable]:
    return sorted(folder.iterdir(), key=lambda entry: entry.name)


def current_version() -> int:
    return len(migrations())


def migrate(connection: Connection, version: int) -> None:
    """Bring a database from a format (0 is empty) to the current one, in one transaction."""
    connection.begin()
    for script in migrations()[version:]:
        connection.execute(script)
    connection.execute(f"DELETE FROM ledger.format; INSERT INTO ledger.format VALUES ({current_version()})")
    connection.execute(sql("views"))
    for table in _columns(connection):
        connection.execute(sql("table_view").format(table=table))
    connection.execute(sql("footprints_view"))
    connection.commit()


@cache
def tables() -> dict[str, list[Column]]:
    """The columns of each table of `store`, as the migrations leave them."""
    with in_memory() as connection:
        for script in migrations():
            connection.execute(script)
        return _columns(connection)


def _columns(connection: Connection) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = {}
    for table, *column in connection.execute(sql("columns")).fetchall():
        found.setdefault(table, []).append(Column(*column))
    return found
