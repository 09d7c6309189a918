"""The hash chain. Each run and each report gets a seal: a hash of all its ledger rows and of the seal before it.

The rows name the input files and the blocks of results by the hashes of their content, so a seal covers those too.
"""

import hashlib
import json

from pipeqra.warehouse.engine import Connection, records

FIRST_SEAL = "0" * 64

SEALED = {
    "run": ("runs", "run_settings", "run_files", "stage_runs", "run_blocks LEFT JOIN ledger.blocks USING (block)"),
    "report": ("reports",),
}
"""The ledger's rows that belong to a link of each kind. They carry its number in `run_id` or `report_id`."""


def next_number(connection: Connection, kind: str) -> int:
    """A number is never given twice, even if its row has been deleted."""
    numbers = f"SELECT {kind}_id AS number FROM ledger.{kind}s UNION SELECT number FROM ledger.chain WHERE kind = ?"
    [(highest,)] = connection.execute(f"SELECT max(number) FROM ({numbers})", [kind]).fetchall()
    return int(highest or 0) + 1


def extend(connection: Connection, kind: str, number: int) -> None:
    """Seal the rows that this transaction has just added."""
    last, previous = head(connection)
    link = last + 1, kind, number, previous
    connection.execute("INSERT INTO ledger.chain VALUES (?, ?, ?, ?, ?)", [*link, seal(connection, *link)])


def head(connection: Connection) -> tuple[int, str]:
    """The last link and its seal."""
    last = connection.execute("SELECT link, seal FROM ledger.chain ORDER BY link DESC LIMIT 1").fetchone()
    return (last[0], last[1]) if last else (0, FIRST_SEAL)


def seal_of_run(connection: Connection, run_id: int) -> str:
    [(found,)] = connection.execute(
        "SELECT seal FROM ledger.chain WHERE kind = 'run' AND number = ?", [run_id]
    ).fetchall()
    return str(found)


def seal(connection: Connection, link: int, kind: str, number: int, previous: str) -> str:
    """What a link's seal must be, given the rows as they now stand.

    Empty cells are left out, so a migration may add a column to the ledger without breaking older seals.
    """
    content = [
        sorted(
            json.dumps({name: cell for name, cell in row.items() if cell is not None}, sort_keys=True, default=str)
            for row in records(connection, f"SELECT * FROM ledger.{rows} WHERE {kind}_id = {int(number)}")
        )
        for rows in SEALED[kind]
    ]
    return hashlib.sha256(json.dumps([link, kind, number, previous, content]).encode()).hexdigest()
