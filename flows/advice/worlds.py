"""Variants that are computed for the search, and read straight from the cache."""

from collections.abc import Mapping, Sequence
from itertools import count

from pipeqra.flows.runtime.direct import World, compute
from pipeqra.flows.runtime.processes import Processes
from pipeqra.flows.runtime.progress import Progress
from pipeqra.study.loading import Study
from pipeqra.study.messages.language import say
from pipeqra.study.variants import Variant
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import Shards
from pipeqra.tasks.risk import lines as risk
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.runs.ledger import BASE_VARIANT

LINES_ONLY = STAGES[: STAGES.index(risk.STAGE) + 1]
"""The stages up to each line's own risk."""


class Worlds:
    """The study's own measures play no part: advice starts from the base."""

    def __init__(self, study: Study, cache: Cache, progress: Progress, processes: Processes) -> None:
        self._study, self._cache, self._progress, self._numbers = study, cache, progress, count()
        self._shards, self._processes = Shards(study, cache, variants={}), processes
        compute(self._shards, self._shards.steps(STAGES), study.values, cache, progress, processes)
        self.base = World(self._shards.blocks(is_recorded=False)[BASE_VARIANT], cache)

    def of(self, variants: Sequence[Variant], is_whole: bool, step: str) -> list[World]:
        names: Mapping[str, Variant] = {
            say("trial {number}", number=next(self._numbers)): variant for variant in variants
        }
        for name, variant in names.items():
            self._shards.add_variant(name, variant)
        steps = self._shards.steps(STAGES if is_whole else LINES_ONLY, list(names))
        compute(
            self._shards,
            steps,
            self._study.values,
            self._cache,
            lambda _, done, total: self._progress(step, done, total),
            self._processes,
        )
        blocks = self._shards.blocks(is_recorded=False)
        return [World(blocks[name], self._cache) for name in names]
