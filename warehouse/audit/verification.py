"""Checking that the ledger, the stored inputs and the stored results are as they were written."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb

from pipeqra.study.messages.language import say
from pipeqra.warehouse import schema
from pipeqra.warehouse.cache import file_sha256
from pipeqra.warehouse.database import Warehouse, find_run
from pipeqra.warehouse.digests import block_digest, column_digests
from pipeqra.warehouse.engine import Connection, identifier, in_memory, literal, records, sql
from pipeqra.warehouse.runs import chain

MOST_RUNS_NAMED = 8


@dataclass(frozen=True)
class Verification:
    """`changes` is empty if all is as it was written. `seals` are those of the chain, in its order."""

    changes: list[str]
    seals: list[str]


def verify(warehouse: Warehouse, run_id: int | str | None = None) -> Verification:
    """Check the whole chain, and the rows, input files and reports of one run or of all."""
    changes: list[str] = []
    seals: list[str] = []
    with warehouse.reading(needs_run=False) as connection:
        try:
            seals = [link["seal"] for link in records(connection, "SELECT seal FROM ledger.chain ORDER BY link")]
            changes += _chain(connection)
            # A run that has been deleted from the ledger is a change, not a mistake in the request.
            is_gone = any(change.startswith(f"run {run_id}:") for change in changes)
            chosen = None if run_id is None or is_gone else find_run(connection, run_id, needs_results=False)
            changes += _blocks(connection, chosen)
            changes += _files(connection, chosen)
            changes += _reports(connection, warehouse, chosen)
            changes += _strays(connection)
            changes += _views(connection)
        except duckdb.Error as error:
            changes.append(
                say(
                    "the database is damaged, or its tables have been altered: {error}",
                    error=str(error).splitlines()[0],
                )
            )
    return Verification(changes, seals)


def runs_reported_in(warehouse: Warehouse, path: Path) -> list[int]:
    """The runs of which a file, whatever its name now, is a recorded report."""
    with warehouse.reading(needs_run=False) as connection:
        query = "SELECT DISTINCT run_id FROM ledger.reports WHERE sha256 = ? ORDER BY run_id"
        return [run_id for (run_id,) in connection.execute(query, [file_sha256(path)]).fetchall()]


def _chain(connection: Connection) -> Iterator[str]:
    last, last_seal = 0, chain.FIRST_SEAL
    for link in records(connection, "SELECT * FROM ledger.chain ORDER BY link"):
        place, kind, number, previous = (link[name] for name in ("link", "kind", "number", "previous_seal"))
        if (place, previous) != (last + 1, last_seal):
            yield say(
                "{kind} {number}: its link does not follow the one before; an entry was removed or replaced",
                kind=kind,
                number=number,
            )
        if kind not in chain.SEALED or link["seal"] != chain.seal(connection, place, kind, number, previous):
            yield say("{kind} {number}: its ledger rows do not match their seal", kind=kind, number=number)
        last, last_seal = place, link["seal"]
    for kind, number in connection.execute(sql("unsealed")).fetchall():
        yield say("{kind} {number}: it has ledger rows but no link in the chain", kind=kind, number=number)


def _blocks(connection: Connection, run_id: int | None) -> Iterator[str]:
    for block in records(connection, sql("blocks_of_runs"), {"run_id": run_id}):
        table, hashed = block["table_name"], block["hashed_columns"].split()
        if table not in schema.tables() or not _is_whole(connection, table, hashed, block["block"]):
            yield say("{runs}: rows of {table} were changed, added or removed", runs=_runs(block["runs"]), table=table)


def _is_whole(connection: Connection, table: str, hashed: list[str], block_id: str) -> bool:
    rows = f"FROM store.{table} WHERE block = {literal(block_id)}"
    try:
        digests = column_digests(connection, f"SELECT {', '.join(map(identifier, hashed))} {rows} ORDER BY ALL")
    except ValueError:
        return False
    # No hash covers a column that a migration added later, so it must be empty.
    later = [f"count({identifier(column.name)})" for column in schema.tables()[table] if column.name not in hashed]
    is_filled = bool(later) and any(connection.execute(f"SELECT {', '.join(later)} {rows}").fetchall()[0])
    return block_digest(table, digests) == block_id and not is_filled


def _files(connection: Connection, run_id: int | None) -> Iterator[str]:
    for file, runs in connection.execute(sql("changed_files"), {"run_id": run_id}).fetchall():
        yield say("{runs}: the stored copy of {file} was changed or removed", runs=_runs(runs), file=file)


def _reports(connection: Connection, warehouse: Warehouse, run_id: int | None) -> Iterator[str]:
    """Only those in the warehouse's own folder, and only if they are still there."""
    for file, number, hashes in connection.execute(sql("report_files"), {"run_id": run_id}).fetchall():
        if (path := warehouse.folder / file).is_file() and file_sha256(path) not in hashes:
            yield say("run {number}: {file} is not the report that was recorded", number=number, file=file)


def _strays(connection: Connection) -> Iterator[str]:
    """Rows of no run. A later run would adopt them, if they bore the name of one of its blocks."""
    for table in schema.tables():
        [(count,)] = connection.execute(sql("stray_rows").format(table=table)).fetchall()
        if count:
            yield say("store.{table}: rows that belong to no run ({count})", table=table, count=count)
    for table, count in connection.execute(sql("stray_entries")).fetchall():
        if count:
            yield say("ledger.{table}: rows that belong to no run ({count})", table=table, count=count)


def _views(connection: Connection) -> Iterator[str]:
    """Queries and reports read through the views, so an edited view changes figures as an edited row does."""
    query = "SELECT schema_name || '.' || view_name, sql FROM duckdb_views() WHERE NOT internal"
    found = dict(connection.execute(query).fetchall())
    with in_memory() as fresh:
        schema.migrate(fresh, 0)
        expected = dict(fresh.execute(query).fetchall())
    for name, definition in expected.items():
        if found.get(name) != definition:
            yield say("the view {name} was changed or removed", name=name)


def _runs(numbers: list[int]) -> str:
    more = say(" and {count} more", count=len(numbers) - MOST_RUNS_NAMED) if len(numbers) > MOST_RUNS_NAMED else ""
    named = ", ".join(map(str, numbers[:MOST_RUNS_NAMED]))
    return say("{count:run|runs} {numbers}", count=len(numbers), numbers=named) + more
