"""A run from its start until the ledger has it, whichever way it ends."""

import errno
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from pipeqra.warehouse.cache import Block
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.runs.journal import Journal, enter_abandoned, journal
from pipeqra.warehouse.runs.ledger import RunEntry, StageRun, record_run

BRIEF_WAIT_S = 1
"""How long an entry that the journal keeps anyway waits for the database."""
FULL_BELOW_BYTES = 2**20


class Attempt:
    def __init__(self, warehouse: Warehouse, entry: RunEntry, own_journal: Journal) -> None:
        self.warehouse, self.entry, self._journal = warehouse, entry, own_journal
        self.stages: list[StageRun] = []

    def note_progress(self) -> None:
        self._journal.note(self.stages)

    def record(self, blocks: Mapping[str, Sequence[Block]]) -> int:
        enter_abandoned(self.warehouse)
        run_id = record_run(self.warehouse, self.entry, self.stages, blocks, check_reused=True)
        self._journal.is_settled = True
        return run_id


@contextmanager
def attempting(warehouse: Warehouse, entry: RunEntry) -> Iterator[Attempt]:
    """If the block raises, the run is entered as failed: now if that can be done, and otherwise by the next run."""
    hurried = Warehouse(warehouse.folder, BRIEF_WAIT_S)
    with journal(warehouse, entry.attempt) as own:
        attempt = Attempt(warehouse, entry, own)
        try:
            own.begin(entry)
            with suppress(Exception):
                enter_abandoned(hurried)
            yield attempt
        except BaseException as raised:
            error = _cause(raised, warehouse)
            if not own.is_settled:
                with suppress(OSError):
                    own.note(attempt.stages, _described(error))
                with suppress(Exception):
                    record_run(hurried, attempt.entry, attempt.stages, {}, _described(error))
                    own.is_settled = True
            if error is not raised:
                raise error from raised
            raise


def _cause(error: BaseException, warehouse: Warehouse) -> BaseException:
    """A full disk may show only as a fault of Prefect's server, which has no room to log it."""
    with suppress(OSError):
        if isinstance(error, Exception) and shutil.disk_usage(warehouse.folder).free < FULL_BELOW_BYTES:
            return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(warehouse.folder))
    return error


def _described(error: BaseException) -> str:
    if not isinstance(error, Exception):
        return "interrupted: the run was told to stop"
    return f"{type(error).__name__}: {error}"
