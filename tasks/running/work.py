"""One stage on one shard, as a small reference that any process can carry out: the rows stay in the cache's files."""

from collections.abc import Mapping, Sequence
from typing import Any

from pipeqra.study.messages.language import say
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.stage import Stage
from pipeqra.warehouse.cache import Block, Cache
from pipeqra.warehouse.engine import WarehouseError
from pipeqra.warehouse.runs.ledger import StageRun


class OtherCodeError(WarehouseError):
    """The process that was given some work would not compute what its key stands for."""


class Work:
    """`cached` has the stage's blocks if the cache held them from the start."""

    def __init__(
        self, stage: Stage, shard: str, blocks: Mapping[str, Sequence[Block]], values: Values, cache: Cache
    ) -> None:
        self.name, self.shard, self.key = stage.name, shard, stage.key(blocks, values)
        self.title = f"{self.name} {shard}"
        self._stage, self._blocks, self._values, self.cache = stage, blocks, values, cache
        self.cached = cache.recall(self.key)

    def __getstate__(self) -> dict[str, Any]:
        """The stage travels as its place in the catalogue. So a worker finds its own, and can tell if that differs."""
        return vars(self) | {"_stage": STAGES.index(self._stage)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _stage=STAGES[state["_stage"]])

    def do(self) -> None:
        if self._stage.key(self._blocks, self._values) != self.key:
            raise OtherCodeError(
                say("the worker that got {title} has other code or libraries than this run", title=self.title)
            )
        try:
            outputs = self._stage.run(self._blocks, self._values, self.cache)
        finally:
            # Whether it gave rows or an error, neither counts if a file that it read was bad.
            self.cache.require(block for own in self._blocks.values() for block in own)
        self.cache.remember(self.key, outputs)

    def outputs(self) -> list[Block]:
        """Once it is done."""
        outputs = self.cache.recall(self.key) if self.cached is None else self.cached
        if outputs is None:
            raise FileNotFoundError(say("the cache files of {title} vanished as they were written", title=self.title))
        return outputs

    def row(self, status: str, seconds: float = 0.0) -> StageRun:
        return StageRun(self.name, self.shard, status, seconds, self.key)
