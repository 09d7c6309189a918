"""The warehouse folder, and short connections to its database."""

import atexit
import logging
import math
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from os import PathLike
from pathlib import Path

import duckdb

from pipeqra.study.messages.language import say
from pipeqra.warehouse import schema
from pipeqra.warehouse.access import can_write, is_held_on_windows
from pipeqra.warehouse.engine import Connection, RequestError, WarehouseError, open_file

DEFAULT_FOLDER = ".pipeqra"
PATIENCE_VARIABLE = "PIPEQRA_WAIT_S"
QUIET_WAIT_S = 2
MOST_REFUSALS = 3
"""A file that nobody holds is tried again, as its holder may only just have let go."""
_HELD = ("lock", "another process", "already open", "different configuration", "already attached")


def patience() -> float:
    """How many seconds to wait for something that another program holds."""
    text = os.environ.get(PATIENCE_VARIABLE) or "60"
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise RequestError(
            say(
                "{patience_variable} must be a number of seconds, not {text!r}",
                patience_variable=PATIENCE_VARIABLE,
                text=text,
            )
        )
    return seconds


class Warehouse:
    """DuckDB admits one writer or several readers, so a connection is held briefly and waited for."""

    def __init__(self, folder: str | PathLike[str] = DEFAULT_FOLDER, patience_s: float | None = None) -> None:
        self.folder = Path(folder).resolve()
        self.path = self.folder / "warehouse.duckdb"
        self.cache_folder = self.folder / "cache"
        self.prefect_home = self.folder / "prefect"
        self.reports_folder = self.folder / "reports"
        self.pending_folder = self.folder / "pending"
        self._patience_s = patience() if patience_s is None else patience_s

    def prepare(self) -> None:
        """Create the database if there is none, and check that this release can write to it."""
        from filelock import FileLock

        self.require_writable()
        with FileLock(self.folder / ".create.lock"):
            if not self.path.exists():
                draft = self.folder / "new" / self.path.name
                draft.parent.mkdir(exist_ok=True)
                for leftover in draft.parent.iterdir():
                    leftover.unlink()
                with open_file(draft, read_only=False) as connection:
                    schema.migrate(connection, 0)
                draft.replace(self.path)
                draft.parent.rmdir()
        with self.reading(needs_run=False):
            pass

    def require_writable(self) -> None:
        """Make the folder if there is none."""
        if self._has_question_mark():
            raise RequestError(
                say("DuckDB cannot write under a path with `?`; use a --warehouse outside {path}", path=self.folder)
            )
        if (place := self._read_only_part()) is not None:
            raise WarehouseError(
                say(
                    "this account may not write to {place}. Give it the right, or use another --warehouse. "
                    "A read-only warehouse still answers `query`, `verify` and `report --out FILE`",
                    place=place,
                )
            )

    def _has_question_mark(self) -> bool:
        """DuckDB takes what follows one for a URL's query, even through a link, and puts its log in another folder."""
        return "?" in str(self.folder).removeprefix("\\\\?\\")

    def _read_only_part(self) -> Path | None:
        if self._has_question_mark() or not can_write(self.folder):
            return self.folder
        parts = self.path, self.cache_folder, self.prefect_home, self.pending_folder
        return next((part for part in parts if part.exists() and not os.access(part, os.W_OK)), None)

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction, which is committed only if the block ends without an error."""
        self.require_writable()
        with self._connect(read_only=False) as connection:
            if (version := self._version(connection)) < schema.current_version():
                schema.migrate(connection, version)
            connection.begin()
            yield connection
            connection.commit()

    @contextmanager
    def reading(self, run_id: int | str | None = None, needs_run: bool = True) -> Iterator[Connection]:
        """A read-only connection whose views show one run: by default, the latest complete one."""
        if not self.path.is_file():
            raise RequestError(
                say("there is no warehouse in {folder}; `pipeqra run STUDY` makes one", folder=self.folder)
            )
        connection = self._connect(read_only=True)
        try:
            if self._version(connection) < schema.current_version():
                connection.close()
                current = _copy(self.path, self.path.stat().st_mtime_ns) if self._read_only_part() else self
                connection = current._upgraded()
            if needs_run:
                connection.execute(f"SET VARIABLE run_id = {find_run(connection, run_id)}")
            yield connection
        finally:
            connection.close()

    def _upgraded(self) -> Connection:
        """A read-only connection to the database in the current format."""
        connection = self._connect(read_only=True)
        if self._version(connection) == schema.current_version():
            return connection
        connection.close()
        with self.writing():
            pass
        return self._connect(read_only=True)

    def _connect(self, read_only: bool) -> Connection:
        started, has_told, refusals = time.monotonic(), False, 0
        while True:
            try:
                return open_file(self.path, read_only)
            # Windows words its part of an error in its own language and code page.
            except (duckdb.Error, UnicodeDecodeError) as error:
                words = str(error).replace(str(self.path), "").replace("block", "")
                if not (any(sign in words for sign in _HELD) or is_held_on_windows(self.path)):
                    if (refusals := refusals + 1) < MOST_REFUSALS:
                        continue
                    raise WarehouseError(say("{path} cannot be opened: {error}", path=self.path, error=error)) from None
                waited_s, refusals = time.monotonic() - started, 0
                if waited_s >= self._patience_s:
                    raise WarehouseError(
                        say(
                            "{path} has been held open by another program for {patience_s:g} s. Close it there "
                            "and try again; finished stages are kept. ({error})",
                            path=self.path,
                            patience_s=self._patience_s,
                            error=error,
                        )
                    ) from None
                if waited_s > min(QUIET_WAIT_S, self._patience_s / 2) and not has_told:
                    has_told = True
                    message = say(
                        "{path} is open in another program; waiting for up to {patience_s:g} s",
                        path=self.path,
                        patience_s=self._patience_s,
                    )
                    logging.getLogger(__name__).warning(message)
                time.sleep(0.1)

    def _version(self, connection: Connection) -> int:
        try:
            [(version,)] = connection.execute("SELECT version FROM ledger.format").fetchall()
        except (duckdb.Error, ValueError):
            raise WarehouseError(say("{path} is not a pipeqra warehouse", path=self.path)) from None
        if version > schema.current_version():
            raise WarehouseError(
                say(
                    "{path} has format {version}, from a newer pipeqra; this one reads up to format "
                    "{current_version}. Upgrade pipeqra, or use another --warehouse.",
                    path=self.path,
                    version=version,
                    current_version=schema.current_version(),
                )
            )
        return int(version)


@cache
def _copy(path: Path, _modified_ns: int) -> Warehouse:
    """A stand-in, until this process ends, for an archived database of an older format, which cannot be migrated."""
    folder = tempfile.mkdtemp(prefix="pipeqra-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for file in (path, path.with_name(f"{path.name}.wal")):
        if file.is_file():
            shutil.copyfile(file, Path(folder, file.name))
    return Warehouse(folder)


def find_run(connection: Connection, run_id: int | str | None, needs_results: bool = True) -> int:
    """The number of a run that the user named, or of the latest complete one."""
    statuses = dict(connection.execute("SELECT run_id::VARCHAR, status FROM ledger.runs").fetchall())
    if run_id is None:
        if "complete" not in statuses.values():
            raise RequestError(say("the warehouse holds no complete run; `pipeqra runs` lists what it has"))
        return max(int(number) for number, status in statuses.items() if status == "complete")
    if str(run_id) not in statuses:
        raise RequestError(say("there is no run {run_id}; `pipeqra runs` lists them", run_id=run_id))
    if needs_results and statuses[str(run_id)] != "complete":
        raise RequestError(
            say("run {run_id} did not complete and has no results; `pipeqra runs` shows why", run_id=run_id)
        )
    return int(run_id)
