"""Worker processes of this machine, which do not share Python's lock as threads do.

They are not multiprocessing's: that would run the caller's script again in each, and leave them behind after kill -9.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from subprocess import PIPE, Popen
from typing import ParamSpec, Self, TypeVar

from pipeqra.study.loading import Study
from pipeqra.tasks.cores import VARIABLE, cores
from pipeqra.tasks.work import OtherCodeError, Work

LEAST_KM = 500
"""A shorter network is done in threads before processes would have paid for their start."""
BYTES_EACH = 2 * 2**30
"""No more are started than the machine has this much memory for."""
_ENVIRONMENT = {
    # Each has one core, on which a library's own threads would only spin.
    "OPENBLAS_NUM_THREADS": "1",
    # By default glibc hands every large array back to the kernel, which must then clear its pages for the next.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20),
}

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Processes:
    """Each call takes a process to itself, and starts it if none is idle. Closing ends them all at once."""

    def __init__(self, is_wanted: bool = True) -> None:
        self._most = min(cores(), _memory_bytes() // BYTES_EACH) if is_wanted else 0
        self._all: list[Popen[bytes]] = []
        self._idle: list[Popen[bytes]] = []
        self._lock, self._free, self._is_closed = threading.Lock(), threading.Semaphore(self._most), False

    @classmethod
    def for_study(cls, study: Study) -> Self:
        return cls(study.tables["input_pipelines"]["length_km"].sum() >= LEAST_KM)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_closed = True
        for process in self._all:
            process.kill()
        for process in self._all:
            with suppress(OSError), process:
                pass

    def doer(self, works: Sequence[Work]) -> Callable[[Work], None]:
        """How to do the works of one step: a lone one gains nothing by another process."""
        return (lambda work: self.call(work.do)) if sum(work.cached is None for work in works) > 1 else Work.do

    def call(
        self, function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> _Result:
        """From any thread. Where processes are of no use, the function is simply called."""
        if self._most < 2:
            return function(*args, **kwargs)
        request = pickle.dumps((function, args, kwargs))
        with self._free:
            process = self._taken()
            assert process.stdin and process.stdout
            try:
                pickle.dump(request, process.stdin)
                process.stdin.flush()
                answer = pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                process.kill()
                raise ChildProcessError(
                    f"a worker process ended with status {process.wait()}; finished stages are kept. If the machine "
                    f"ran out of memory, set {VARIABLE} to fewer than {self._most}"
                ) from None
            self._idle.append(process)
        error, result = pickle.loads(answer)
        if isinstance(error, OtherCodeError):
            # The product was upgraded under this process, which goes on with the code that it has.
            return function(*args, **kwargs)
        if error is not None:
            raise error
        return result  # type: ignore[no-any-return]

    def _taken(self) -> "Popen[bytes]":
        with self._lock:
            if self._is_closed:
                raise ChildProcessError("the worker processes have been stopped")
            if self._idle:
                return self._idle.pop()
            environment = _ENVIRONMENT | os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
            command = [sys.executable, "-P", "-m", "pipeqra.flows.process_loop"]
            # In a session of its own it does not get Ctrl+C, which is the run's to act on.
            self._all.append(Popen(command, stdin=PIPE, stdout=PIPE, env=environment, start_new_session=True))
            return self._all[-1]


def _memory_bytes() -> int:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        # Windows does not tell.
        return 4 * BYTES_EACH
