"""Runs that are under way, as files beside the database.

A run that is killed, or that finds the disk full or the database held, cannot write to the ledger. It leaves its
journal, and the next run enters it as failed. A journal whose lock is held belongs to a run that is alive.
"""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import astuple
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from pipeqra.warehouse.cache import replacing
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.runs.ledger import RunEntry, StageRun, record_run

KILLED = "interrupted: the process ended without recording a result"


class Journal:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.is_settled = False

    def begin(self, entry: RunEntry) -> None:
        self._folder.mkdir()
        for number, content in enumerate(entry.files.values()):
            (self._folder / f"input-{number}").write_bytes(content)
        self._write("entry", vars(entry) | {"started_at": entry.started_at.isoformat(), "files": list(entry.files)})

    def note(self, stages: Sequence[StageRun], error: str = KILLED) -> None:
        """What the ledger is to say if this is the last that is heard of the run."""
        self._write("state", {"stages": list(map(astuple, stages)), "error": error})

    def enter_as_failed(self, warehouse: Warehouse) -> None:
        try:
            fields, last_path = self._read("entry"), self._folder / "entry.json"
            files = {name: (self._folder / f"input-{i}").read_bytes() for i, name in enumerate(fields["files"])}
            fields.update(started_at=datetime.fromisoformat(fields["started_at"]), files=files)
            entry = RunEntry(**fields)
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            # The run ended while it was writing this, before any stage.
            self.is_settled = True
            return
        stages, error = [], KILLED
        with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
            state, last_path = self._read("state"), self._folder / "state.json"
            stages, error = [StageRun(*row) for row in state["stages"]], state["error"]
        last_heard = datetime.fromtimestamp(int(last_path.stat().st_mtime), UTC).replace(tzinfo=None)
        record_run(warehouse, entry, stages, {}, error, finished_at=max(last_heard, entry.started_at))
        self.is_settled = True

    def _write(self, name: str, content: object) -> None:
        with replacing(self._folder / f"{name}.json") as draft:
            draft.write_text(json.dumps(content), encoding="utf-8")

    def _read(self, name: str) -> dict[str, Any]:
        return dict(json.loads((self._folder / f"{name}.json").read_text(encoding="utf-8")))


@contextmanager
def journal(warehouse: Warehouse, attempt: str) -> Iterator[Journal]:
    """Hold a run's journal, and delete it afterwards if it has been settled. Raises Timeout if another holds it."""
    folder = warehouse.pending_folder / attempt
    held = Journal(folder)
    with _lock(folder):
        try:
            yield held
        finally:
            if held.is_settled:
                shutil.rmtree(folder, ignore_errors=True)
                with suppress(OSError):
                    folder.with_suffix(".lock").unlink()


def enter_abandoned(warehouse: Warehouse) -> None:
    """Enter in the ledger, oldest first, every run that ended without doing so."""
    for folder in _folders(warehouse):
        with suppress(Timeout), journal(warehouse, folder.name) as abandoned:
            abandoned.enter_as_failed(warehouse)


def is_any_under_way(warehouse: Warehouse) -> bool:
    try:
        for folder in _folders(warehouse):
            with _lock(folder):
                pass
    except Timeout:
        return True
    return False


def _lock(folder: Path) -> FileLock:
    folder.parent.mkdir(exist_ok=True)
    return FileLock(folder.with_suffix(".lock"), blocking=False)


def _folders(warehouse: Warehouse) -> list[Path]:
    times = {}
    for path in warehouse.pending_folder.glob("*"):
        with suppress(FileNotFoundError):
            if path.is_dir():
                times[path] = path.stat().st_mtime
    return sorted(times, key=times.__getitem__)
