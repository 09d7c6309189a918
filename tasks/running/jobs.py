"""One stage on one shard, as a cached Prefect task."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from prefect import State, Task, task
from prefect.context import TaskRunContext
from prefect.futures import PrefectFuture
from prefect.results import ResultStore

from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.running.plans import Plan, Receipt
from pipeqra.tasks.running.run_log import log_stage, send_logs
from pipeqra.tasks.running.work import Work
from pipeqra.warehouse.cache import Block
from pipeqra.warehouse.runs.ledger import StageRun

_LONG_AGO: Any = datetime(2000, 1, 1, tzinfo=UTC)


class Job:
    """`do` carries the work out, in the task's own thread or elsewhere. A plan becomes work when its task starts."""

    def __init__(self, work: Work | Plan, do: Callable[[Work], None]) -> None:
        self.name, self.shard, self.title = work.name, work.shard, work.title
        self._work, self._do = work, do

    @property
    def work(self) -> Work:
        assert isinstance(self._work, Work), f"{self.title} has not had its inputs"
        return self._work

    def receive(self, upstream: Sequence[str]) -> Work:
        """Take the results of the tasks that the plan names."""
        if isinstance(self._work, Plan):
            self._work = self._work.work([Receipt.read(text) for text in upstream])
        return self._work

    def submit(
        self, upstream: Sequence[PrefectFuture[str]] = (), after: Sequence[PrefectFuture[str]] = ()
    ) -> PrefectFuture[str]:
        """The task reads the tables of `upstream`, and only waits for `after`. Its result is a receipt's text."""
        return _TASKS[self.name].submit(self, list(upstream), return_state=False, wait_for=list(after))

    def run(self) -> float:
        """Compute the stage unless its files are there, and return the seconds that it took."""
        started = time.perf_counter()
        if self.work.cached is None:
            self._do(self.work)
        return time.perf_counter() - started

    def finish(self, future: PrefectFuture[str]) -> tuple[StageRun, list[Block]]:
        """The ledger's row and the stage's blocks. Raises what the stage raised."""
        future.wait()
        return self.outcome(future.state)

    def outcome(self, state: State[Any]) -> tuple[StageRun, list[Block]]:
        """As `finish`, from the task's last state."""
        receipt = Receipt.read(str(state.result()))
        if state.name == "Cached" or receipt.seconds is None:
            return StageRun(self.name, self.shard, "cached", 0.0, receipt.key), receipt.blocks
        return StageRun(self.name, self.shard, "computed", receipt.seconds, receipt.key), receipt.blocks

    def failure(self) -> StageRun:
        """The ledger's row if the task failed. It has no key if that was found on another machine, or not at all."""
        return StageRun(self.name, self.shard, "failed", 0.0, self._work.key if isinstance(self._work, Work) else "")


def _run(job: Job, upstream: list[Any]) -> str:
    work = job.receive(upstream)
    if work.cached is not None:
        # Prefect's record was lost in the last instant, or could not be written.
        return Receipt(work.key, work.cached).text()
    seconds = job.run()
    receipt = Receipt(work.key, work.outputs(), seconds)
    log_stage(work, receipt)
    return receipt.text()


def _key(context: TaskRunContext, parameters: dict[str, Any]) -> str:
    """Our key. Prefect cannot see the files that its record names, so the record is first made to agree with them."""
    send_logs()
    work: Work = parameters["job"].receive(parameters["upstream"])
    store = context.result_store
    if work.cached is None:
        if store.exists(work.key):
            store.write(None, work.key, expiration=_LONG_AGO)
    else:
        receipt = Receipt(work.key, work.cached)
        if not _is_recorded(store, receipt):
            store.write(receipt.text(), work.key)
        log_stage(work, receipt)
    return work.key


def _is_recorded(store: ResultStore, receipt: Receipt) -> bool:
    # A damaged record can raise anything.
    with suppress(Exception):
        record = store.read(receipt.key)
        found = Receipt.read(record.result)
        return record.metadata.expiration is None and (found.key, found.blocks) == (receipt.key, receipt.blocks)
    return False


_TASKS: dict[str, Task[[Job, list[Any]], str]] = {
    stage.name: task(
        name=stage.name, task_run_name="{job.title}", cache_key_fn=_key, persist_result=True, result_serializer="json"
    )(_run)
    for stage in STAGES
}
