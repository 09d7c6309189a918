"""The tasks of a run: which follows which, and what has become of each."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any, Self

from pipeqra.flows.runtime.attempt import Attempt
from pipeqra.flows.runtime.progress import Progress
from pipeqra.study.messages.language import say
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import Shards
from pipeqra.tasks.engine.stage import Stage, stored_name
from pipeqra.tasks.running.jobs import Job
from pipeqra.tasks.running.plans import Plan, Source
from pipeqra.tasks.running.work import Work
from pipeqra.warehouse.cache import Block, Cache
from pipeqra.warehouse.runs.ledger import StageRun

WATCH_EVERY_S = 0.5


@dataclass(eq=False)
class _Node:
    stage: Stage
    job: Job
    future: Any
    row: StageRun | None = None
    blocks: list[Block] = field(default_factory=list)
    error: Exception | None = None

    def settle(self) -> bool:
        """Take the outcome of a task that has ended. False if it went with a lost worker, and is yet to come again."""
        try:
            try:
                state = self.future.wrapped_future.result(timeout=WATCH_EVERY_S)
            except TimeoutError:
                return False
            except CancelledError:
                return True
            # One that is still pending followed a task that failed.
            if not state.is_pending():
                self.row, self.blocks = self.job.outcome(state)
        except Exception as error:
            self.row, self.error = self.job.failure(), error
        return True


class Graph:
    """Leaving it stops the tasks that have not begun, and hands the blocks of those that have ended to the shards.

    `watch` is that of a run on a cluster.
    """

    def __init__(
        self,
        shards: Shards,
        values: Values,
        cache: Cache,
        do: Callable[[Work], None],
        watch: Callable[[], None] | None = None,
    ) -> None:
        self._shards, self._values, self._cache, self._do, self._watch = shards, values, cache, do, watch
        self._nodes: list[_Node] = []
        self._by_shard: defaultdict[str, list[_Node]] = defaultdict(list)
        self._ended: SimpleQueue[_Node] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # A cluster drops its tasks when the flow lets go of it, and may not be there to ask.
        if not self._watch:
            self._cancel()
        for node in self._nodes:
            self._shards.add(node.job.shard, node.blocks)

    def submit(self, name: str, variants: Sequence[str]) -> None:
        """Give Prefect a task for each form of a stage on each of its shards."""
        for stage, shards in self._shards.steps([stage for stage in STAGES if stage.name == name], variants):
            for node in [self._submitted(stage, shard) for shard in shards]:
                self._nodes.append(node)
                self._by_shard[node.job.shard].append(node)

    def wait(self, attempt: Attempt, progress: Progress) -> None:
        """Enter each task in the attempt as it ends. After a failure no more are begun, and its error is raised."""
        expected = [(stage, shard) for stage, shards in self._shards.steps(STAGES) for shard in shards]
        submitted = [(node.stage, node.job.shard) for node in self._nodes]
        assert submitted == expected, "the flow must submit every stage of the catalogue, in its order"
        errors: list[Exception] = []
        front, total = 0, len(self._nodes)
        attempt.stages.clear()
        progress(self._nodes[0].stage.name, 0, total)
        for _ in self._nodes:
            node = self._next_ended()
            if node.error:
                if not errors:
                    self._cancel()
                errors.append(node.error)
            if node.row:
                attempt.stages.append(node.row)
            # The step that is shown is the first with work left, though other shards may be further on.
            while not errors and front + 1 < total and self._nodes[front].row:
                front += 1
                if self._nodes[front].stage.name != self._nodes[front - 1].stage.name:
                    attempt.note_progress()
                    progress(self._nodes[front].stage.name, len(attempt.stages), total)
            progress(self._nodes[front].stage.name, len(attempt.stages), total)
        attempt.stages[:] = [node.row for node in self._nodes if node.row]
        if errors:
            raise errors[0]
        if len(attempt.stages) < total:
            raise ConnectionError(say("some tasks were cancelled from outside the run; finished stages are kept"))

    def _submitted(self, stage: Stage, shard: str) -> _Node:
        """The task follows those that write a table which it reads, on the shards from which it reads it."""
        upstream: dict[_Node, int] = {}
        sources: dict[str, list[Source]] = {table: [] for table in stage.reads}
        for table, own in sources.items():
            for name in self._shards.sources(table, shard):
                writers = [node for node in self._by_shard[name] if stored_name(table) in node.stage.writes]
                own += self._shards.held(table, name)
                own += [upstream.setdefault(node, len(upstream)) for node in writers]
            own += self._shards.halo(table, shard)
        # Where a variant changes nothing that the stage reads, the base's work is then found in the cache.
        base = [node for node in self._by_shard[shard.rpartition("/")[2]] if node.stage is stage]
        job = Job(Plan(stage, shard, sources, self._values, self._cache), self._do)
        node = _Node(stage, job, job.submit([node.future for node in upstream], [node.future for node in base]))
        node.future.wrapped_future.add_done_callback(lambda _: self._ended.put(node))
        return node

    def _next_ended(self) -> _Node:
        while True:
            if self._watch:
                self._watch()
            with suppress(Empty):
                node = self._ended.get(timeout=WATCH_EVERY_S)
                if node.settle():
                    return node
                self._ended.put(node)

    def _cancel(self) -> None:
        for node in self._nodes:
            if not node.future.wrapped_future.done():
                node.future.wrapped_future.cancel()
