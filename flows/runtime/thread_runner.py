"""Prefect's tasks in a few threads, each started only once the tasks before it have ended.

In Prefect's own thread runner a task holds its thread while it waits, so one slow shard would stop the others.
"""

import threading
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, Self
from uuid import uuid4

from prefect import Task
from prefect.futures import PrefectConcurrentFuture, PrefectFuture
from prefect.task_engine import run_task_sync
from prefect.task_runners import TaskRunner
from prefect.utilities.collections import visit_collection


class ThreadRunner(TaskRunner[Any]):
    """A task that follows one which did not complete is cancelled."""

    def __init__(self, threads: int) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._threads = threads

    def duplicate(self) -> Self:
        return type(self)(self._threads)

    def __enter__(self) -> Self:
        self._pool, self._lock = ThreadPoolExecutor(self._threads), threading.Lock()
        self._outcomes: list[Future[Any]] = []
        return super().__enter__()

    def __exit__(self, *raised: Any) -> None:
        for outcome in self._outcomes:
            outcome.cancel()
        self._pool.shutdown()
        super().__exit__(*raised)

    def submit(
        self,
        task: Task[..., Any],
        parameters: dict[str, Any],
        wait_for: Iterable[PrefectFuture[Any]] | None = None,
        dependencies: dict[str, set[Any]] | None = None,
    ) -> PrefectConcurrentFuture[Any]:
        run_id, context, after = uuid4(), copy_context(), list(wait_for or ())
        outcome: Future[Any] = Future()
        awaited = _futures_in([parameters, after])

        def run() -> None:
            if outcome.set_running_or_notify_cancel():
                try:
                    state = context.run(run_task_sync, task, run_id, None, parameters, after, "state", dependencies)
                except BaseException as error:
                    outcome.set_exception(error)
                else:
                    outcome.set_result(state)

        def release(ended: Future[Any]) -> None:
            if ended.cancelled() or ended.exception() or not ended.result().is_completed():
                outcome.cancel()
            with self._lock:
                awaited.remove(ended)
                if not (awaited or outcome.cancelled()):
                    self._pool.submit(run)

        self._outcomes.append(outcome)
        if not awaited:
            self._pool.submit(run)
        for future in list(awaited):
            future.add_done_callback(release)
        return PrefectConcurrentFuture(run_id, outcome)


def _futures_in(arguments: object) -> set[Future[Any]]:
    found: list[object] = []
    visit_collection(arguments, found.append)
    return {item.wrapped_future for item in found if isinstance(item, PrefectConcurrentFuture)}
