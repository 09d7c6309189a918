"""One stage on one shard, as a cached Prefect task."""

import time
from collections.abc import Callable
from typing import Any

from prefect import Task, task
from prefect.context import TaskRunContext
from prefect.futures import PrefectFuture

from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.work import Work
from pipeqra.warehouse.cache import Block
from pipeqra.warehouse.ledger import StageRun


class Job:
    """`do` carries the work out, in the task's own thread or elsewhere."""

    def __init__(self, work: Work, do: Callable[[Work], None]) -> None:
        self.work, self._do = work, do

    def submit(self) -> PrefectFuture[float]:
        """Prefect's own record of a key is trusted only while our files for it are intact."""
        options = _TASKS[self.work.name].with_options(
            refresh_cache=self.work.cached is None, task_run_name=self.work.title
        )
        return options.submit(self)

    def run(self) -> float:
        """Compute the stage unless its files are there, and return the seconds that it took."""
        started = time.perf_counter()
        if self.work.cached is None:
            self._do(self.work)
        return time.perf_counter() - started

    def finish(self, future: PrefectFuture[float]) -> tuple[StageRun, list[Block]]:
        """The ledger's row and the stage's blocks. Raises what the stage raised."""
        if self.work.cached is None:
            return self.work.row("computed", future.result()), self.work.outputs()
        # The files were checked, so a damaged record of Prefect's is no reason to fail.
        future.wait()
        return self.work.row("cached"), self.work.cached


def _run(job: Job) -> float:
    return job.run()


def _key(_: TaskRunContext, parameters: dict[str, Any]) -> str:
    return str(parameters["job"].work.key)


_TASKS: dict[str, Task[[Job], float]] = {
    stage.name: task(name=stage.name, cache_key_fn=_key, persist_result=True, result_serializer="json")(_run)
    for stage in STAGES
}
