"""What passes between tasks: a plan says whose tables a stage reads, and a receipt names the blocks that it wrote."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from pipeqra.study.messages.language import say
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.stage import Stage, stored_name
from pipeqra.tasks.running.work import OtherCodeError, Work
from pipeqra.warehouse.cache import Block, Cache

Source = Block | int
"""A block that is already there, or the place among the upstream tasks of one that will write some."""


@dataclass(frozen=True)
class Receipt:
    """`seconds` is how long the stage took, and None if its files were found."""

    key: str
    blocks: list[Block]
    seconds: float | None = None

    def text(self) -> str:
        """A task's result is one string, as Prefect would search any collection for futures at every edge."""
        return json.dumps({"key": self.key, "seconds": self.seconds, "blocks": [vars(block) for block in self.blocks]})

    @classmethod
    def read(cls, text: str) -> Self:
        fields = json.loads(text)
        return cls(fields["key"], [Block(**block) for block in fields["blocks"]], fields["seconds"])


class Plan:
    """One stage on one shard, before the stages whose tables it reads have run."""

    def __init__(
        self, stage: Stage, shard: str, sources: Mapping[str, Sequence[Source]], values: Values, cache: Cache
    ) -> None:
        self.name, self.shard, self.title = stage.name, shard, f"{stage.name} {shard}"
        # The stage travels as its place in the catalogue. So a worker finds its own, and can tell if that differs.
        self._place, self._code = STAGES.index(stage), stage.code
        self._sources, self._values, self._cache = sources, values, cache

    def work(self, upstream: Sequence[Receipt]) -> Work:
        if self._place >= len(STAGES) or STAGES[self._place].code != self._code:
            raise OtherCodeError(
                say("the worker that got {title} has other code or libraries than this run", title=self.title)
            )
        blocks = {
            table: [
                block
                for source in sources
                for block in (upstream[source].blocks if isinstance(source, int) else [source])
                if block.table == stored_name(table)
            ]
            for table, sources in self._sources.items()
        }
        return Work(STAGES[self._place], self.shard, blocks, self._values, self._cache)
