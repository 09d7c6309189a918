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
from collections.abc import Awaitable, Callable, MutableMapping
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

GRACE_S = 3
HOSTS_VARIABLE = "PIPEQRA_ALLOWED_HOSTS"
_LOOPBACK = ("127.0.0.1", "localhost", "::1")

Scope = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Any]]
Send = Callable[[Any], Awaitable[None]]


class Guard:
    """Refuses other sites' pages, which a browser lets post to the loopback and open WebSockets on it.

    Such a page gives itself away by `Origin`, or by `Host` if it has pointed its own name at the loopback. Any port
    will do, as a tunnel has its own; but a page from another port is another site.
    """

    def __init__(self, app: Callable[[Scope, Receive, Send], Awaitable[None]]) -> None:
        self._app = app
        self._proxies = os.environ.get(HOSTS_VARIABLE, "").lower().replace(",", " ").split()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or self._admits(scope):
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            reason = f"This server answers only its own pages, at localhost or a name in {HOSTS_VARIABLE}.\n"
            await send({"type": "http.response.start", "status": 403, "headers": [(b"content-type", b"text/plain")]})
            await send({"type": "http.response.body", "body": reason.encode()})

    def _admits(self, scope: Scope) -> bool:
        hosts, origins = (
            [value.decode("latin-1").lower() for name, value in scope["headers"] if name == wanted]
            for wanted in (b"host", b"origin")
        )
        try:
            return all(urlsplit(f"//{host}").hostname in (*_LOOPBACK, *self._proxies) for host in hosts) and all(
                page.netloc in hosts or page.hostname in self._proxies for page in map(urlsplit, origins)
            )
        except ValueError:
            return False


def main() -> None:
    ports = [int(argument) for argument in sys.argv[1:]]
    listener = _listen(ports or [0])
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    started, orphaned = threading.Event(), threading.Event()
    threading.Thread(target=_watch_parent, args=(_take_stdin(), started, orphaned), daemon=True).start()
    # Loading makes a million objects and next to no garbage.
    gc.disable()

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not ports, final=True)
    gc.freeze()
    gc.enable()
    started.wait()
    server = uvicorn.Server(uvicorn.Config(Guard(app), log_level="error", lifespan="on"))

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


def _take_stdin() -> int:
    """Move the pipe off standard input, as on Windows no library can load while a thread waits to read that."""
    pipe, nothing = os.dup(sys.stdin.fileno()), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, sys.stdin.fileno())
    os.close(nothing)
    return pipe


def _watch_parent(pipe: int, started: threading.Event, orphaned: threading.Event) -> None:
    if os.read(pipe, 1):
        started.set()
        os.read(pipe, 1)
        orphaned.set()
        time.sleep(GRACE_S)
    os._exit(0)


if __name__ == "__main__":
    main()
