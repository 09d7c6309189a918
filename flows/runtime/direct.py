"""The stages with the cache but without Prefect: for work that is not itself a run."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor

import pandas as pd

from pipeqra.flows.runtime.processes import Processes
from pipeqra.flows.runtime.progress import Progress, silent
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.engine.cores import cores
from pipeqra.tasks.engine.shards import Shards
from pipeqra.tasks.engine.stage import Stage
from pipeqra.tasks.running.work import Work
from pipeqra.warehouse import schema
from pipeqra.warehouse.cache import Block, Cache
from pipeqra.warehouse.engine import scratch
from pipeqra.warehouse.runs.ledger import StageRun


class World:
    """The result tables of one variant."""

    def __init__(self, blocks: Sequence[Block], cache: Cache) -> None:
        self._blocks, self._cache = blocks, cache
        self._tables: dict[str, pd.DataFrame] = {}

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._tables:
            with scratch() as connection:
                own = list({block.id: block for block in self._blocks if block.table == table}.values())
                self._cache.attach(connection, table, [column.name for column in schema.tables()[table]], own)
                self._tables[table] = connection.execute(f"SELECT * FROM {table}").df()
        return self._tables[table]


def compute(
    shards: Shards,
    steps: Iterable[tuple[Stage, list[str]]],
    values: Values,
    cache: Cache,
    progress: Progress = silent,
    processes: Processes | None = None,
) -> list[StageRun]:
    steps, done = list(steps), []
    with ThreadPoolExecutor(cores()) as pool:
        for number, (stage, names) in enumerate(steps):
            progress(stage.name, number, len(steps))
            works = [Work(stage, shard, shards.read_by(stage, shard), values, cache) for shard in names]
            needed = list({work.key: work for work in works if work.cached is None}.values())
            list(pool.map(processes.doer(needed) if processes else Work.do, needed))
            for work in works:
                shards.add(work.shard, work.outputs())
                done.append(work.row("computed" if work.cached is None else "cached"))
    return done
