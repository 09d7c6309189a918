"""What a worker process does around loky's loop of calls."""

import gc
import os
import pickle
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

_Result = TypeVar("_Result")


def main(lifeline: Connection | None = None) -> None:
    """Make this process a worker. It ends when the other end of `lifeline` closes, even in the midst of a call.

    So it cannot outlive the run, even one that is killed, after which loky alone would wait for work for ever.
    """
    if lifeline is not None:
        threading.Thread(target=_follow, args=(lifeline,), daemon=True).start()
    # Ctrl+C is the run's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever a library prints must not get among the command's results. A windowed program has neither stream.
    with suppress(OSError):
        os.dup2(2, 1)
    gc.set_threshold(100_000)


def answer(call: Callable[[], _Result]) -> _Result:
    """An error that could not be rebuilt in the run's process would break the pool, so it goes as its text."""
    try:
        return call()
    except Exception as error:
        try:
            pickle.loads(pickle.dumps(error))
        except Exception:
            raise RuntimeError(f"{type(error).__name__}: {error}") from error
        raise


def _follow(lifeline: Connection) -> None:
    try:
        lifeline.recv_bytes()
    finally:
        os._exit(0)
