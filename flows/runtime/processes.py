"""Worker processes of this machine, which do not share Python's lock as threads do.

They are loky's. Those of multiprocessing, and so of Prefect's process runner, would run the caller's script again.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from multiprocessing import resource_tracker
from typing import Any, ParamSpec, Self, TypeVar

from pipeqra.flows.runtime import process_loop
from pipeqra.flows.runtime.machine import memory_bytes
from pipeqra.study.loading import Study
from pipeqra.study.messages.language import say
from pipeqra.study.pipes.lines import NETWORK
from pipeqra.tasks.engine.cores import VARIABLE, cores
from pipeqra.tasks.running.work import OtherCodeError, Work

LEAST_KM = 500
"""A shorter network is done in threads before processes would have paid for their start."""
BYTES_EACH = 2 * 2**30
"""No more are started than the machine has this much memory for."""
MOST_ON_WINDOWS = 60
"""It cannot wait on more at once."""
_ENVIRONMENT = {
    # Each has one core, on which a library's own threads would only spin.
    "OPENBLAS_NUM_THREADS": "1",
    # By default glibc hands every large array back to the kernel, which must then clear its pages for the next.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20),
    # loky would take a growth of 300 MB for a leak, and start the worker anew.
    "LOKY_MAX_MEMORY_LEAK_SIZE": str(2**50),
    # No file in the current folder is to be taken for a module.
    "PYTHONSAFEPATH": "1",
}

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Processes:
    """They are started by the first call, no more than `most`. Closing ends them all at once."""

    def __init__(self, is_wanted: bool = True, most: int = sys.maxsize) -> None:
        allowed = MOST_ON_WINDOWS if sys.platform == "win32" else most
        # A worker of multiprocessing's own pool may have no children.
        is_possible = is_wanted and not multiprocessing.current_process().daemon
        self._most: int = min(cores(), memory_bytes() // BYTES_EACH, most, allowed) if is_possible else 0
        self._pool: Any = None
        self._stack, self._lock, self._is_closed = ExitStack(), threading.Lock(), False
        self._computed: defaultdict[tuple[bool, bool], set[str]] = defaultdict(set)

    @classmethod
    def for_study(cls, study: Study) -> Self:
        lengths_km = study.tables["input_pipelines"]["length_km"]
        return cls(lengths_km.sum() >= LEAST_KM, max(len(lengths_km), 2) * (1 + len(study.variants)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_closed = True
        self._stack.close()

    def doer(self, works: Sequence[Work]) -> Callable[[Work], None]:
        """How to do the works of one step: a lone one gains nothing by another process."""
        return (lambda work: self.call(work.do)) if sum(work.cached is None for work in works) > 1 else Work.do

    def do(self, work: Work) -> None:
        """For works that come one by one: they are done here until a second shard of their kind has some."""
        variant, _, own = work.shard.rpartition("/")
        with self._lock:
            alike = self._computed[bool(variant), own == NETWORK]
            alike.add(work.shard)
            is_lone = len(alike) == 1
        if is_lone:
            work.do()
        else:
            self.call(work.do)

    def call(
        self, function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> _Result:
        """From any thread. Where processes are of no use, the function is simply called."""
        call = partial(function, *args, **kwargs)
        try:
            if future := self._submitted(call):
                return future.result()
        except OtherCodeError:
            # The product was upgraded under this process, which goes on with the code that it has.
            pass
        except BrokenExecutor as error:
            raise ChildProcessError(
                say(
                    "a worker process ended unexpectedly; finished stages are kept. If the machine ran out of memory, "
                    "set {variable} to fewer than {count}",
                    variable=VARIABLE,
                    count=self._most,
                )
            ) from error
        except RuntimeError:
            if self._is_closed:
                raise ChildProcessError(say("the worker processes have been stopped")) from None
            raise
        return call()

    def _submitted(self, call: Callable[[], _Result]) -> Future[_Result] | None:
        with self._lock:
            if self._most < 2:
                return None
            if self._is_closed:
                raise RuntimeError("closed")
            if self._pool is None:
                try:
                    self._start()
                except (OSError, NotImplementedError):
                    # The system has no semaphores to give, as in a container with no /dev/shm.
                    self._most = 0
                    return None
            with _deaf_to_interrupts():
                future: Future[_Result] = self._pool.submit(process_loop.answer, call)
            return future

    def _start(self) -> None:
        # Most runs start no worker, and need not load it.
        import loky
        from loky.backend import get_context

        _start_trackers()
        lifeline, _ = map(self._stack.enter_context, multiprocessing.Pipe(duplex=False))
        self._pool = loky.ProcessPoolExecutor(
            self._most,
            context=get_context("loky"),
            initializer=process_loop.main,
            initargs=(lifeline,),
            env={name: value for name, value in _ENVIRONMENT.items() if name not in os.environ},
        )
        self._stack.callback(self._pool.shutdown, kill_workers=True)


@cache
def _start_trackers() -> None:
    """The small processes that free loky's semaphores, and end with this one. They take no environment but ours.

    After kill -9 that is their job, and nothing to warn of.
    """
    from loky.backend import resource_tracker as loky_tracker

    wanted = {"PYTHONSAFEPATH": "1", "PYTHONWARNINGS": "ignore"}
    before = {name: os.environ[name] for name in wanted if name in os.environ}
    os.environ.update(wanted)
    try:
        loky_tracker.ensure_running()
        if os.name == "posix":
            resource_tracker.ensure_running()
    finally:
        for name in wanted.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A process that is started within this inherits it, so Ctrl+C cannot strike while it loads."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield
