"""Deleting what the next runs are unlikely to need from the cache. The database is only read."""

import math
from contextlib import suppress
from dataclasses import dataclass

from pipeqra.study.messages.language import say
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.engine import WarehouseError, sql
from pipeqra.warehouse.runs.journal import is_any_under_way


@dataclass
class Pruned:
    files: int = 0
    bytes: int = 0
    kept_bytes: int = 0


def prune(warehouse: Warehouse, keep: int = 1, dry_run: bool = False) -> Pruned:
    """Keep the files of each study's latest `keep` complete runs, and the work of unfinished runs since then."""
    with warehouse.reading(needs_run=False) as connection:
        is_kept = dict(connection.execute(sql("cache_use"), {"keep": keep}).fetchall())
        latest = "SELECT coalesce(epoch(max(finished_at)), 0) FROM ledger.runs WHERE status = 'complete'"
        [(last_finished,)] = connection.execute(latest).fetchall()
    if not dry_run:
        warehouse.require_writable()
    if is_any_under_way(warehouse):
        raise WarehouseError(say("a run is under way in this warehouse; prune when it has ended"))
    unfinished_since, pruned = last_finished if keep else math.inf, Pruned()
    for path in [path for path in warehouse.cache_folder.glob("*/*") if path.is_file()]:
        with suppress(FileNotFoundError):
            status = path.stat()
            # Every file's name ends with a block's id or a stage's key.
            if is_kept.get(path.stem.rpartition("-")[2], status.st_mtime >= unfinished_since):
                pruned.kept_bytes += status.st_size
                continue
            if not dry_run:
                path.unlink()
            pruned.files += 1
            pruned.bytes += status.st_size
    return pruned
