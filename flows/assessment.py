"""The assessment flow: the nine stages over their shards, and then one entry in the ledger."""

import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from prefect import flow
from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from pipeqra.flows.attempt import Attempt
from pipeqra.flows.processes import Processes
from pipeqra.flows.progress import Progress
from pipeqra.study.loading import Study
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.cores import cores
from pipeqra.tasks.jobs import Job
from pipeqra.tasks.shards import Shards
from pipeqra.tasks.work import Work
from pipeqra.warehouse.cache import Cache

POLL_S = 0.01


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
        self._attempt.entry = replace(self._attempt.entry, prefect_run=flow_run.id)
        shards = Shards(self.study, self._cache)
        try:
            with Processes.for_study(self.study) as processes:
                self._compute(shards, processes)
            if self._has_sensitivity:
                from pipeqra.flows.uncertainty.analysis import add_uncertainty

                self._attempt.stages.append(add_uncertainty(self.study, shards, self._cache, self._progress))
            self._progress("recording", len(self._attempt.stages), len(self._attempt.stages))
            return self._attempt.record(shards.blocks())
        except Exception as error:
            # The cache may be deleted at any time, even now.
            blocks = [block for own in shards.blocks().values() for block in own]
            lost = isinstance(error, FileNotFoundError) or not all(map(self._cache.is_intact, blocks))
            if not (may_retry and lost):
                raise
        return self.complete(may_retry=False)

    def _compute(self, shards: Shards, processes: Processes) -> None:
        rows = self._attempt.stages
        rows.clear()
        steps = list(shards.steps(STAGES))
        total = sum(len(names) for _, names in steps)
        for stage, names in steps:
            self._progress(stage.name, len(rows), total)
            works = [Work(stage, s, shards.read_by(stage, s), self.study.values, self._cache) for s in names]
            do = Work.do if self._watch else processes.doer(works)
            jobs = [Job(work, do) for work in works]
            futures: list[Any] = [job.submit() for job in jobs]
            done = 0
            while done < len(futures):
                time.sleep(POLL_S)
                if self._watch:
                    self._watch()
                if (count := sum(future.wrapped_future.done() for future in futures)) > done:
                    done = count
                    self._progress(stage.name, len(rows) + done, total)
            errors = []
            for job, future in zip(jobs, futures, strict=True):
                try:
                    row, blocks = job.finish(future)
                    shards.add(job.work.shard, blocks)
                except Exception as error:
                    row = job.work.row("failed")
                    errors.append(error)
                rows.append(row)
            if errors:
                raise errors[0]
            self._attempt.note_progress()


def threads() -> TaskRunner[Any]:
    return ThreadPoolTaskRunner(max_workers=cores())


# Dask sends the flow and its parameters to every worker, so the run, with its study, is neither.
_current: ContextVar[Run] = ContextVar("run")


def _assess(study_folder: str) -> int:
    return _current.get().complete()


def run_flow(run: Run, runner: TaskRunner[Any]) -> int:
    """Complete a run as a flow of its own."""
    token = _current.set(run)
    try:
        return flow(name="assess", task_runner=runner)(_assess)(str(run.study.folder))
    finally:
        _current.reset(token)
