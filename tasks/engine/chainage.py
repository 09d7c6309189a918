"""From the stages' chainage, which runs from 0 on every line, to the study's own.

The shift is made once, as a run is recorded. So no formula knows of it, and a new `start_km` recomputes nothing.
"""

from collections.abc import Mapping

import pandas as pd

from pipeqra.warehouse import schema
from pipeqra.warehouse.cache import Block, Cache, parquet
from pipeqra.warehouse.engine import Connection, identifier

KM_COLUMNS = {"km": "pipeline_id", "from_km": "pipeline_id", "to_km": "pipeline_id", "other_km": "other_pipeline_id"}
"""Each column that is a position and not a length, with the column that names its line."""
METRE_COLUMN = "chainage_m"


def shifted(block: Block, starts_km: Mapping[str, float], cache: Cache, connection: Connection) -> Block:
    names = [column.name for column in schema.tables()[block.table]]
    lines = {name: KM_COLUMNS.get(name, "pipeline_id") for name in names if name in (*KM_COLUMNS, METRE_COLUMN)}
    # A block that has been lost cannot be recorded either, and it is there that the run is tried again.
    if not lines or not block.row_count or not cache.is_intact(block):
        return block
    connection.register("starts", pd.DataFrame({"line": list(starts_km), "start_km": list(starts_km.values())}))
    joins, changes = [], []
    for number, (name, line) in enumerate(lines.items()):
        start, own = f"s{number}.start_km", f"b.{identifier(name)}"
        joins.append(f"LEFT JOIN starts AS s{number} ON s{number}.line = b.{line}")
        moved = (
            f"[round(m + 1000 * {start}, 7) FOR m IN {own}]" if name == METRE_COLUMN else f"round({own} + {start}, 10)"
        )
        changes.append(f"if({start} IS NULL, {own}, {moved}) AS {identifier(name)}")
    query = f"SELECT b.* REPLACE ({', '.join(changes)}) FROM {parquet([cache.path(block)])} AS b {' '.join(joins)}"
    frame = connection.execute(query).df()
    cache.require([block])
    return cache.put(connection, block.table, frame)
