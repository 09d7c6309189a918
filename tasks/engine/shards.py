"""Batches of lines that are computed, and cached, apart."""

import hashlib
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd

from pipeqra.study.loading import Study
from pipeqra.study.pipes.lines import NETWORK
from pipeqra.study.schema import TANK_KINDS
from pipeqra.study.variants import LINE_TABLES, Variant
from pipeqra.tasks.engine.chainage import shifted
from pipeqra.tasks.engine.cores import cores
from pipeqra.tasks.engine.joined import JOINED_TABLES, Connections
from pipeqra.tasks.engine.stage import BASE_PREFIX, JOINED_PREFIX, Stage, complete, stored_name
from pipeqra.tasks.rows.base import rows_of
from pipeqra.tasks.rows.lines import InputPipeline, InputRoute
from pipeqra.warehouse.cache import Block, Cache
from pipeqra.warehouse.engine import scratch
from pipeqra.warehouse.runs.ledger import BASE_VARIANT

LEAST_SHARDS = {"gas": 16, "oil": 16, "tank": 2}
LINES_IN_A_SHARD = 100
BLOCKS_FOR_A_THREAD = 30
DEALT_BY_MAP_FROM, CELL_DEGREES = 500, 1.5
"""From this many lines, neighbours share a shard: few shards then hold copies of a line, or hear of its change."""


def family(fluid: str, service: str) -> str:
    """Gas lines, oil lines and tanks have shards of their own, as each has its own physics."""
    return "tank" if service in TANK_KINDS else fluid


def shard_count(family: str, lines: int) -> int:
    """It only ever doubles, so that adding a line hardly ever moves the others to new shards."""
    count = LEAST_SHARDS[family]
    while lines > count * LINES_IN_A_SHARD:
        count *= 2
    return count


def shard_of(family: str, pipeline_id: str, count: int) -> str:
    return f"{family}-{int.from_bytes(hashlib.sha256(pipeline_id.encode()).digest()[:8]) % count:02d}"


def _map_cells(routes: pd.DataFrame) -> dict[str, str]:
    return {
        route.pipeline_id: f"{route.longitude[0] // CELL_DEGREES} {route.latitude[0] // CELL_DEGREES}"
        for route in rows_of(InputRoute, routes)
    }


class Shards:
    """The blocks of a run so far, by the shard that they belong to. Those of `network` are seen by every shard.

    A variant has shards of its own, named VARIANT/SHARD, for the lines that it touches, those joined to them, and the
    network. For the rest it borrows the base's. Copies of the inputs of joined lines lie beside each shard; they are
    not recorded.
    """

    def __init__(
        self, study: Study, cache: Cache, variants: Mapping[str, Variant] | None = None, most_shards: int = sys.maxsize
    ) -> None:
        self._study, self._cache = study, cache
        self._blocks: defaultdict[str, list[Block]] = defaultdict(list)
        self._joined: defaultdict[str, list[Block]] = defaultdict(list)
        self._connections = Connections(study.tables, study.values.number("outflow.station_distance_km"))
        self._around: dict[str, set[str]] = {}
        lines = rows_of(InputPipeline, study.tables["input_pipelines"])
        families = {line.pipeline_id: family(line.fluid, line.service) for line in lines}
        counts = {
            name: min(shard_count(name, count), most_shards) for name, count in Counter(families.values()).items()
        }
        keys = _map_cells(study.tables["input_routes"]) if len(lines) >= DEALT_BY_MAP_FROM else {}
        self._homes = {key: shard_of(name, keys.get(key, key), counts[name]) for key, name in families.items()}
        self._starts_km = {line.pipeline_id: line.start_km for line in lines if line.start_km}
        self._own = {BASE_VARIANT: sorted(set(self._homes.values()))}
        self._put(BASE_VARIANT, study.tables, study.tables)
        self._inputs = {shard: list(blocks) for shard, blocks in self._blocks.items()}
        for name, variant in (study.variants if variants is None else variants).items():
            self.add_variant(name, variant)

    def add_variant(self, name: str, variant: Variant) -> None:
        self._own[name] = sorted({self._homes[line_id] for line_id in self._connections.around(variant.line_ids)})
        for shard in (*self._own[name], NETWORK):
            self._blocks[_name(name, shard)] = [b for b in self._inputs[shard] if b.table not in LINE_TABLES]
        changed = {table: variant.table(table, self._study.tables.get(table)) for table in LINE_TABLES}
        self._put(name, changed, self._study.tables | changed)

    def add(self, shard: str, blocks: Iterable[Block]) -> None:
        self._blocks[shard] += blocks

    def waves(self) -> list[list[str]]:
        """The base, and then every other variant."""
        return [[BASE_VARIANT], list(self._own)[1:]]

    def steps(
        self, stages: Sequence[Stage], variants: Sequence[str] | None = None
    ) -> Iterator[tuple[Stage, list[str]]]:
        """Each stage with the shards to run it on. The base goes first, so that variants find its work cached."""
        for wave in self.waves() if variants is None else [variants]:
            for stage in stages:
                families = (stage.scope,) if isinstance(stage.scope, str) else stage.scope
                if shards := [
                    _name(variant, shard)
                    for variant in wave
                    for shard in (*self._own[variant], NETWORK)
                    if shard.partition("-")[0] in families or (stage.scope == "lines" and shard != NETWORK)
                ]:
                    yield stage, shards

    def read_by(self, stage: Stage, shard: str) -> dict[str, list[Block]]:
        return {
            table: [block for name in self.sources(table, shard) for block in self.held(table, name)]
            + self.halo(table, shard)
            for table in stage.reads
        }

    def sources(self, table: str, shard: str) -> list[str]:
        """The shards whose rows make up a table, as a stage that runs on `shard` reads it."""
        variant, _, own = shard.rpartition("/")
        return self._names(variant if variant and not table.startswith(BASE_PREFIX) else BASE_VARIANT, own)

    def held(self, table: str, shard: str) -> list[Block]:
        """A shard's own blocks of a table, so far."""
        name = stored_name(table)
        return [block for block in self._blocks[shard] if block.table == name]

    def halo(self, table: str, shard: str) -> list[Block]:
        """The copies of other shards' inputs that a `joined_` table has besides."""
        return [block for block in self._joined[shard] if JOINED_PREFIX + block.table == table]

    def blocks(self, is_recorded: bool = True) -> dict[str, list[Block]]:
        """Every block so far, by variant. Those that are recorded are in the study's own chainage."""
        found = {variant: self._seen(variant, NETWORK) for variant in self._own}
        if not (self._starts_km and is_recorded):
            return found
        with scratch() as connection:
            distinct = {block.id: block for own in found.values() for block in own}
            moved = {key: shifted(block, self._starts_km, self._cache, connection) for key, block in distinct.items()}
        return {variant: [moved[block.id] for block in own] for variant, own in found.items()}

    def _seen(self, variant: str, shard: str) -> list[Block]:
        return [block for name in self._names(variant, shard) for block in self._blocks[name]]

    def _names(self, variant: str, shard: str) -> list[str]:
        shards = self._own[BASE_VARIANT] if shard == NETWORK else [shard]
        names = [_name(variant if own in self._own[variant] else BASE_VARIANT, own) for own in shards]
        return [*names, _name(variant, NETWORK)]

    def _put(self, variant: str, tables: Mapping[str, pd.DataFrame], whole: Mapping[str, pd.DataFrame]) -> None:
        """`tables` are those to store; `whole` are all of the variant's."""
        parts = [
            (self._blocks[_name(variant, str(shard))], table, complete(table, part))
            for table, frame in tables.items()
            for shard, part in self._parts(frame)
            if len(part) and shard in (*self._own[variant], NETWORK)
        ]
        parts += [
            (self._joined[_name(variant, shard)], table, complete(table, part))
            for shard in self._own[variant]
            if (others := self._others(shard))
            for table in JOINED_TABLES
            if len(frame := whole.get(table, pd.DataFrame())) and len(part := frame[frame["pipeline_id"].isin(others)])
        ]

        def put(table: str, part: pd.DataFrame) -> Block:
            with scratch() as connection:
                return self._cache.put(connection, table, part)

        with ThreadPoolExecutor(min(cores(), len(parts) // BLOCKS_FOR_A_THREAD + 1)) as pool:
            blocks = [(home, pool.submit(put, table, part)) for home, table, part in parts]
        for home, block in blocks:
            home.append(block.result())

    def _others(self, shard: str) -> set[str]:
        """The lines of other shards that are joined to this one's."""
        if shard not in self._around:
            own = {line_id for line_id, home in self._homes.items() if home == shard}
            self._around[shard] = self._connections.around(own) - own
        return self._around[shard]

    def _parts(self, frame: pd.DataFrame) -> Iterable[tuple[Any, pd.DataFrame]]:
        return frame.groupby(frame["pipeline_id"].map(self._homes)) if "pipeline_id" in frame else [(NETWORK, frame)]


def _name(variant: str, shard: str) -> str:
    return shard if variant == BASE_VARIANT else f"{variant}/{shard}"
