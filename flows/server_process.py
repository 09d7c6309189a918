"""The process of a temporary Prefect server. It is run as a script, so that it imports nothing of the product.

It prints its port, starts at the first byte of its standard input, and ends when that closes: so it cannot outlive the
run, even one that is killed.
Given ports to choose from, it is the full server of `prefect server start`, under which schedules fire.
"""

import gc
import os
import socket
import sys
import threading
import time
from contextlib import suppress

GRACE_S = 3


def main() -> None:
    ports = [int(argument) for argument in sys.argv[1:]]
    listener = _listen(ports or [0])
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    started, orphaned = threading.Event(), threading.Event()
    threading.Thread(target=_watch_parent, args=(started, orphaned), daemon=True).start()
    # Loading makes a million objects and next to no garbage.
    gc.disable()

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not ports, final=True)
    gc.freeze()
    gc.enable()
    started.wait()
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on"))

    def stop() -> None:
        orphaned.wait()
        server.should_exit = True

    threading.Thread(target=stop, daemon=True).start()
    server.run(sockets=[listener])
    os._exit(0)


def _listen(ports: list[int]) -> socket.socket:
    for port in ports:
        with suppress(OSError):
            return socket.create_server(("127.0.0.1", port))
    print("taken", flush=True)
    sys.exit(1)


def _watch_parent(started: threading.Event, orphaned: threading.Event) -> None:
    if os.read(sys.stdin.fileno(), 1):
        started.set()
        os.read(sys.stdin.fileno(), 1)
        orphaned.set()
        time.sleep(GRACE_S)
    os._exit(0)


if __name__ == "__main__":
    main()
