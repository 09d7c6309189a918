"""The stage cache: immutable Parquet blocks, and for each stage key a manifest that names its blocks.

Any of it may be deleted. A file that is missing or changed only makes its stage run again.
"""

import hashlib
import json
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from pipeqra.study.messages.language import say
from pipeqra.warehouse import schema
from pipeqra.warehouse.digests import block_digest, checksum_sql, column_digests, digest
from pipeqra.warehouse.engine import Connection, literal

# A dictionary or a filter of a column of results costs time and gains nothing.
_PARQUET = "FORMAT parquet, COMPRESSION zstd, COMPRESSION_LEVEL 1, DICTIONARY_SIZE_LIMIT 2048, WRITE_BLOOM_FILTER false"


@dataclass(frozen=True)
class Block:
    """Some rows of one table. `columns` holds a hash of each column, so that a key covers only what is read.

    `checksum` is that of `checksum_sql`, which is quick to take again from the stored rows.
    """

    table: str
    id: str
    row_count: int
    columns: dict[str, str]
    file_sha256: str
    checksum: int


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, block: Block) -> Path:
        return self._block_path(block.table, block.id)

    def put(self, connection: Connection, table: str, frame: pd.DataFrame) -> Block:
        """Write rows in the table's types and in a fixed order. A missing value where none may be is an error."""
        columns = schema.tables()[table]
        typed = ", ".join(f'"{c.name}"::{c.type} AS "{c.name}"' for c in columns)
        connection.register("new_frame", frame[[column.name for column in columns]])
        # Sorted once; the scratch database has one thread, and keeps the order.
        connection.execute(f"CREATE OR REPLACE TEMP TABLE sorted_rows AS SELECT {typed} FROM new_frame ORDER BY ALL")
        connection.unregister("new_frame")
        required = [column.name for column in columns if not column.is_nullable]
        counts = "".join(f', count("{name}")' for name in required)
        summed = checksum_sql(column.name for column in columns)
        [(checksum, *filled)] = connection.execute(f"SELECT {summed}{counts} FROM sorted_rows").fetchall()
        if missing := [name for name, count in zip(required, filled, strict=True) if count < len(frame)]:
            raise ValueError(say("a result is missing from {table}.{missing}", table=table, missing=missing[0]))
        rows = "SELECT * FROM sorted_rows"
        digests = column_digests(connection, rows)
        block_id = block_digest(table, digests)
        with replacing(self._block_path(table, block_id)) as draft:
            connection.execute(f"COPY ({rows}) TO {literal(draft)} ({_PARQUET})")
            return Block(table, block_id, len(frame), digests, file_sha256(draft), checksum)

    def attach(
        self, connection: Connection, table: str, columns: Sequence[str], blocks: Sequence[Block], view: str = ""
    ) -> None:
        """Make some columns of some blocks a view, which by default bears the table's name."""
        if blocks:
            names = ", ".join(f'"{name}"' for name in columns)
            rows = f"SELECT {names} FROM {parquet(self.path(block) for block in blocks)}"
        else:
            types = {column.name: column.type for column in schema.tables()[table]}
            rows = "SELECT " + ", ".join(f'NULL::{types[name]} AS "{name}"' for name in columns) + " LIMIT 0"
        connection.execute(f"CREATE TEMP VIEW {view or table} AS {rows}")

    def is_intact(self, block: Block) -> bool:
        try:
            return file_sha256(self.path(block)) == block.file_sha256
        except OSError:
            return False

    def require(self, blocks: Iterable[Block]) -> None:
        """Called once files have been read, so that nothing is kept that came from a damaged one."""
        for block in blocks:
            if not self.is_intact(block):
                raise FileNotFoundError(
                    say("the cache file {path} was changed or deleted during the run", path=self.path(block))
                )

    def remember(self, key: str, blocks: Sequence[Block]) -> None:
        entries = [asdict(block) for block in blocks]
        with replacing(self._manifest_path(key)) as draft:
            draft.write_text(json.dumps({"blocks": entries, "check": digest(key, entries)}), encoding="utf-8")

    def recall(self, key: str) -> list[Block] | None:
        """What a stage wrote under this key, if all of it is still there."""
        try:
            manifest = json.loads(self._manifest_path(key).read_text(encoding="utf-8"))
            if manifest["check"] != digest(key, manifest["blocks"]):
                return None
            blocks = [Block(**entry) for entry in manifest["blocks"]]
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return blocks if all(map(self.is_intact, blocks)) else None

    def _block_path(self, table: str, block_id: str) -> Path:
        return self.folder / "blocks" / f"{table}-{block_id}.parquet"

    def _manifest_path(self, key: str) -> Path:
        return self.folder / "stages" / f"{key}.json"


def parquet(paths: Iterable[Path]) -> str:
    """SQL that reads exactly these files. DuckDB takes every path for a pattern, so its wildcards are escaped."""
    escaped = ("".join(f"[{c}]" if c in "*?[" else c for c in str(path)) for path in paths)
    return f"read_parquet([{', '.join(map(literal, escaped))}], hive_partitioning = false)"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name to write to, which takes the place of `path` only once the writing has succeeded."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        yield draft
        # Windows refuses to replace a file that another task is reading, and there is no need to if it is the same.
        if not (path.is_file() and file_sha256(path) == file_sha256(draft)):
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
