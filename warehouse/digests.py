"""Hashes of a table's content. They depend on the values alone: not on row order, files or DuckDB's version."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from pipeqra.study.messages.language import say
from pipeqra.warehouse.engine import Connection, identifier


def digest(*parts: object) -> str:
    """128 bits of the SHA-256 of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def column_digests(connection: Connection, sorted_rows: str, parameters: Sequence[object] = ()) -> dict[str, str]:
    """A hash for each column of a query whose rows are as ORDER BY ALL leaves them."""
    columns = connection.execute(sorted_rows, parameters).fetchnumpy()
    return {name: _column_digest(values) for name, values in columns.items()}


def checksum_sql(columns: Iterable[str]) -> str:
    """The sum of DuckDB's own hash of each row. Unlike the digests it holds only within one release of DuckDB."""
    return f"coalesce(sum(hash({', '.join(map(identifier, columns))})), 0)"


def block_digest(table: str, columns: Mapping[str, str]) -> str:
    return digest(table, dict(columns))


def _column_digest(values: Any) -> str:
    if values.dtype != object:
        data = _number_bytes(values)
    else:
        data = json.dumps(
            values.tolist(), default=lambda x: (x if isinstance(x, bytes | bytearray) else _number_bytes(x)).hex()
        ).encode()
    return hashlib.sha256(data).hexdigest()[:32]


def _number_bytes(values: Any) -> bytes:
    # Adding zero turns −0 into 0, which DuckDB does not keep apart.
    numbers = np.ma.filled(values.astype("<f8"), np.nan) + 0.0
    if np.isinf(numbers).any():
        raise ValueError(say("a result is infinite"))
    return bytes(np.where(np.isnan(numbers), np.nan, numbers).tobytes())
