"""Recording a run: its rows are published and its entry is written and sealed in one transaction."""

import getpass
import hashlib
import os
import socket
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from pipeqra.study.messages.language import say
from pipeqra.warehouse.cache import Block, Cache, file_sha256, parquet
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.digests import checksum_sql
from pipeqra.warehouse.engine import Connection, WarehouseError, literal
from pipeqra.warehouse.runs import chain

BASE_VARIANT = "base"


@dataclass(frozen=True)
class StageRun:
    stage: str
    shard: str
    status: str
    seconds: float
    key: str


def now() -> datetime:
    """The time in UTC, as the ledger keeps it."""
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def user_name() -> str:
    try:
        return getpass.getuser()
    except (ImportError, KeyError, OSError):
        # A container may run under a number that has no name; Windows has no numbers.
        return f"uid {os.getuid()}" if hasattr(os, "getuid") else "unknown"


@dataclass(frozen=True)
class RunEntry:
    """What is known of a run when it starts. `attempt` names it until it has a number; `files` are the study's."""

    started_at: datetime
    study_name: str
    study_path: str
    input_fingerprint: str
    triggered_by: str = "python"
    prefect_run: str | None = None
    versions: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    product_version: str = field(default_factory=lambda: version("pipeqra"))
    user_name: str = field(default_factory=user_name)
    host: str = field(default_factory=socket.gethostname)
    attempt: str = field(default_factory=lambda: uuid.uuid4().hex)


def record_run(
    warehouse: Warehouse,
    entry: RunEntry,
    stages: Sequence[StageRun],
    blocks: Mapping[str, Sequence[Block]],
    error: str | None = None,
    *,
    finished_at: datetime | None = None,
    check_reused: bool = False,
) -> int:
    """Append a run, with its blocks by variant, and return its number. A run that failed has an `error`.

    With `check_reused`, rows that earlier runs brought are compared with this run's before it adopts them.
    """
    cache, by_id = Cache(warehouse.cache_folder), {block.id: block for own in blocks.values() for block in own}
    with warehouse.writing() as connection:
        # A run may be stopped just after its commit; it must not then be entered again as failed.
        earlier = connection.execute("SELECT run_id FROM ledger.runs WHERE attempt = ?", [entry.attempt]).fetchone()
        if earlier and error is not None:
            return int(earlier[0])
        run_id = chain.next_number(connection, "run")
        _enter(connection, run_id, entry, error, finished_at or now())
        _append(connection, "stage_runs", [(run_id, *astuple(stage)) for stage in stages])
        _keep_files(connection, run_id, entry.files)
        known = {block_id for (block_id,) in connection.execute("SELECT block FROM ledger.blocks").fetchall()}
        _publish(connection, cache, [block for block in by_id.values() if block.id not in known])
        if check_reused:
            _check_reused(connection, [block for block in by_id.values() if block.id in known])
        members = {(run_id, variant, block.id) for variant, own in blocks.items() for block in own}
        _append(connection, "run_blocks", sorted(members))
        chain.extend(connection, "run", run_id)
    return run_id


def record_report(warehouse: Warehouse, run_id: int, pipeline_id: str | None, path: Path) -> None:
    """Append the hash of a file that was made from a run. Within the warehouse its path is relative."""
    path, sha256 = path.resolve(), file_sha256(path)
    file = (path.relative_to(warehouse.folder) if path.is_relative_to(warehouse.folder) else path).as_posix()
    with warehouse.writing() as connection:
        number = chain.next_number(connection, "report")
        row = number, run_id, now(), user_name(), socket.gethostname(), pipeline_id, file, sha256
        _append(connection, "reports", [row])
        chain.extend(connection, "report", number)


def stored_files(connection: Connection, run_id: int) -> dict[str, bytes]:
    """A run's input files, by their paths within the study."""
    query = "SELECT file, content FROM ledger.run_files JOIN ledger.files USING (sha256) WHERE run_id = ?"
    return dict(connection.execute(query, [run_id]).fetchall())


def _enter(connection: Connection, run_id: int, entry: RunEntry, error: str | None, finished_at: datetime) -> None:
    outcome = run_id, "complete" if error is None else "failed", entry.started_at, finished_at
    study = entry.study_name, entry.study_path, entry.input_fingerprint
    origin = entry.user_name, entry.host, entry.triggered_by, entry.attempt, entry.prefect_run
    _append(connection, "runs", [(*outcome, *study, entry.product_version, error, *origin)])
    settings = {"version": entry.versions, "parameter": entry.parameters}
    _append(connection, "run_settings", [(run_id, kind, *pair) for kind in settings for pair in settings[kind].items()])


def _keep_files(connection: Connection, run_id: int, files: Mapping[str, bytes]) -> None:
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    known = {sha256 for (sha256,) in connection.execute("SELECT sha256 FROM ledger.files").fetchall()}
    for sha256, content in {hashes[name]: content for name, content in files.items()}.items():
        if sha256 not in known:
            connection.execute("INSERT INTO ledger.files VALUES (?, ?)", [sha256, content])
    _append(connection, "run_files", [(run_id, *pair) for pair in hashes.items()])


def _publish(connection: Connection, cache: Cache, new: Sequence[Block]) -> None:
    for table, own in _by_table(new).items():
        # One statement for all of a table's files, so that they are read and compressed on every core.
        ids, files = ", ".join(literal(block.id) for block in own), parquet(map(cache.path, own))
        connection.execute(
            f"INSERT INTO store.{table} BY NAME SELECT [{ids}][file_index::INT + 1] AS block, * FROM {files}"
        )
    cache.require(new)
    _append(connection, "blocks", [(block.id, block.table, block.row_count, " ".join(block.columns)) for block in new])


def _check_reused(connection: Connection, reused: Sequence[Block]) -> None:
    """Otherwise an edit to an old run's rows would come out as the result of every later run."""
    for table, own in _by_table(reused).items():
        ids = ", ".join(literal(block.id) for block in own)
        query = f"SELECT count(*), {checksum_sql(own[0].columns)} FROM store.{table} WHERE block IN ({ids})"
        if connection.execute(query).fetchall() != [(sum(b.row_count for b in own), sum(b.checksum for b in own))]:
            raise WarehouseError(
                say(
                    "the stored rows of {table} have been changed, so this run cannot share them; `pipeqra "
                    "verify` says more. Restore the warehouse from a backup, or use another --warehouse.",
                    table=table,
                )
            )


def _by_table(blocks: Sequence[Block]) -> dict[str, list[Block]]:
    return {table: [b for b in blocks if b.table == table] for table in sorted({block.table for block in blocks})}


def _append(connection: Connection, table: str, rows: Sequence[tuple[object, ...]]) -> None:
    if rows:
        connection.from_df(pd.DataFrame(rows)).insert_into(f"ledger.{table}")
