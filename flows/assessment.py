"""The assessment flow: the nine stages over their shards, and then one entry in the ledger."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from prefect import flow, get_run_logger
from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner

from pipeqra.flows.runtime.attempt import Attempt
from pipeqra.flows.runtime.graph import Graph
from pipeqra.flows.runtime.processes import Processes
from pipeqra.flows.runtime.progress import Progress
from pipeqra.flows.runtime.thread_runner import ThreadRunner
from pipeqra.study.loading import Study
from pipeqra.study.messages.language import say, spoken
from pipeqra.tasks.engine.cores import cores
from pipeqra.tasks.engine.shards import Shards
from pipeqra.tasks.running.run_log import log_warnings, send_logs
from pipeqra.tasks.running.work import Work
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.runs.ledger import BASE_VARIANT


def nine_stages(graph: Graph, variants: Sequence[str]) -> None:
    """Each line gives Prefect a task for every shard. A task waits only for those whose tables its stage reads."""
    graph.submit("hazards", variants)  # What each stretch of pipe holds.
    graph.submit("frequency", variants)  # How often it fails.
    graph.submit("scenarios", variants)  # What a failure can lead to, and how likely that is.
    graph.submit("releases", variants)  # How much escapes, and how fast.
    graph.submit("zones", variants)  # How far the harm reaches.
    graph.submit("casualties", variants)  # Who is within it.
    graph.submit("damage", variants)  # What it costs.
    graph.submit("risk", variants)  # Frequency times harm: for each line, and then at each place.
    graph.submit("acceptance", variants)  # The risk against its limits, setbacks, and what the measures gain.


class Run:
    """A run on a cluster has a `watch`, which is called while tasks are awaited, and raises if they can never end."""

    def __init__(
        self,
        study: Study,
        attempt: Attempt,
        progress: Progress,
        watch: Callable[[], None] | None = None,
        sensitivity: bool = False,
    ) -> None:
        self.study, self._attempt, self._progress, self._watch = study, attempt, progress, watch
        self._cache, self._has_sensitivity = Cache(attempt.warehouse.cache_folder), sensitivity

    def complete(self, may_retry: bool = True) -> int:
        """Within a flow: compute what the cache lacks, record the run, and return its number."""
        send_logs()
        log, stages = get_run_logger(), self._attempt.stages
        self._attempt.entry = replace(self._attempt.entry, prefect_run=flow_run.id)
        log.info(
            spoken(
                say(
                    "Assessing {study} into {warehouse}",
                    study=self.study.folder,
                    warehouse=self._attempt.warehouse.folder,
                )
            )
        )
        shards = Shards(self.study, self._cache)
        try:
            if may_retry:
                log_warnings(shards.blocks(is_recorded=False)[BASE_VARIANT], self._cache)
            self._compute(shards)
            if self._has_sensitivity:
                from pipeqra.flows.uncertainty.analysis import add_uncertainty

                stages.append(add_uncertainty(self.study, shards, self._cache, self._progress))
                log.info("%s: %s", stages[-1].stage, stages[-1].status)
            self._progress(say("recording"), len(stages), len(stages))
            run_id = self._attempt.record(shards.blocks())
        except Exception as error:
            # The cache may be deleted at any time, even now.
            if not (may_retry and (isinstance(error, FileNotFoundError) or self._has_lost_files(shards))):
                raise
            log.warning(
                spoken(say("A file of the cache was changed or deleted during the run, so the stages are begun again."))
            )
            return self.complete(may_retry=False)
        cached = sum(stage.status == "cached" for stage in stages)
        computed = len(stages) - cached
        log.info(
            spoken(
                say(
                    "Recorded as run {run_id}. Tasks: {computed} computed, {cached} cached.",
                    run_id=run_id,
                    computed=computed,
                    cached=cached,
                )
            )
        )
        return run_id

    def _compute(self, shards: Shards) -> None:
        with Processes.for_study(self.study) as processes:
            do = Work.do if self._watch else processes.do
            with Graph(shards, self.study.values, self._cache, do, self._watch) as graph:
                for variants in shards.waves():
                    nine_stages(graph, variants)
                graph.wait(self._attempt, self._progress)

    def _has_lost_files(self, shards: Shards) -> bool:
        """The recorded blocks are made from the others, and so are looked at only if those are whole."""
        blocks = (block for recorded in (False, True) for own in shards.blocks(recorded).values() for block in own)
        return not all(map(self._cache.is_intact, blocks))


def threads() -> TaskRunner[Any]:
    return ThreadRunner(cores())


# Dask sends the flow and its parameters to every worker, so the run, with its study, is neither.
_current: ContextVar[Run] = ContextVar("run")


def _assess(study_folder: str) -> int:
    return _current.get().complete()


def run_flow(run: Run, runner: TaskRunner[Any]) -> int:
    """Complete a run as a flow of its own."""
    send_logs()
    token = _current.set(run)
    try:
        return flow(name="assess", task_runner=runner)(_assess)(str(run.study.folder))
    finally:
        _current.reset(token)
