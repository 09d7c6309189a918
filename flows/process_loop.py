"""A worker process: it answers the calls that come on its standard input.

It ends when that closes, even in the midst of a call: so it cannot outlive the run, even one that is killed.
"""

import gc
import os
import pickle
import sys
import threading
import traceback
from queue import SimpleQueue
from typing import BinaryIO


def main() -> None:
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()
    gc.set_threshold(100_000)
    try:
        while True:
            pickle.dump(_answer(requests.get()), answers)
            answers.flush()
    except OSError:
        os._exit(0)


def _listen(source: BinaryIO, requests: "SimpleQueue[bytes]") -> None:
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(0)


def _answer(request: bytes) -> bytes:
    """An error, or else a result."""
    try:
        function, args, kwargs = pickle.loads(request)
        return pickle.dumps((None, function(*args, **kwargs)))
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        try:
            pickle.loads(answer := pickle.dumps((error, None)))
        except Exception:
            return pickle.dumps((RuntimeError(f"{type(error).__name__}: {error}"), None))
        return answer


if __name__ == "__main__":
    main()
