"""The Prefect server that a run talks to: the user's own, or one of ours whose home is in the warehouse."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from http import HTTPStatus
from http.client import HTTPConnection
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

from filelock import FileLock

from pipeqra.flows.runtime.machine import apart
from pipeqra.study.messages.language import say
from pipeqra.warehouse.engine import RequestError

_ENVIRONMENT = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    # Errors reach the caller as exceptions, and the ledger is the record.
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
}
_LOOPBACK = ("127.0.0.1", "localhost")
STARTUP_PATIENCE_S = 180
LOG = "server.log"
PASSWORD_VARIABLE = "PREFECT_SERVER_API_AUTH_STRING"

Launched = Popen[bytes]


def configure(home: Path) -> None:
    """Set Prefect's defaults, which it reads when it is imported. What the user has set stays."""
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    if "prefect" not in sys.modules:
        os.environ.setdefault("PREFECT_HOME", str(home))
    direct = [host for name in ("no_proxy", "NO_PROXY") for host in os.environ.get(name, "").split(",") if host]
    os.environ["NO_PROXY"] = os.environ["no_proxy"] = ",".join(dict.fromkeys([*direct, *_LOOPBACK]))


def password() -> str | None:
    """What a server of ours asks of its clients, if anything."""
    text = os.environ.get(PASSWORD_VARIABLE)
    # With any other letters Prefect's server fails on each request.
    if text is not None and not re.fullmatch(r"[ -~]+", text):
        raise RequestError(
            say("{variable} must be NAME:PASSWORD in Latin letters, digits and signs", variable=PASSWORD_VARIABLE)
        )
    return text


@contextmanager
def head_start(home: Path) -> Iterator[Launched | None]:
    """A server's process that loads Prefect while the caller does other work, and touches nothing until it is started.

    There is none for a warehouse that has had no server yet, as a study with faults must leave no trace.
    """
    with ExitStack() as stack:
        launched = None
        if home.is_dir() and not _users_server():
            configure(home)
            # What keeps it from starting will be met again, and recorded, once the study is read.
            with suppress(OSError):
                launched = _launch(home, (), stack)
        yield launched


@contextmanager
def prefect_server(
    home: Path, results: Path, ports: Sequence[int] = (), launched: Launched | None = None
) -> Iterator[str]:
    """Within this block flows have a server, whose URL it gives, and keep their tasks' cache records in `results`."""
    configure(home)
    with ExitStack() as stack:
        secret = None if _users_server() else password()
        stays_up = bool(ports or _users_server())
        url = _users_server() or stack.enter_context(temporary_server(home, ports, launched))
        from prefect import settings

        own: dict[Any, Any] = {settings.PREFECT_API_URL: url, settings.PREFECT_LOCAL_STORAGE_PATH: results}
        # A server that ends with the run has nobody to show its logs to.
        own |= {} if stays_up else {settings.PREFECT_LOGGING_TO_API_ENABLED: False}
        own |= {settings.PREFECT_API_AUTH_STRING: secret} if secret else {}
        with settings.temporary_settings(own):
            if error := unreachable():
                raise OSError(
                    say(
                        "the Prefect server at {url} does not answer ({error}); check PREFECT_API_URL",
                        url=url,
                        error=error,
                    )
                )
            yield url


def unreachable() -> str | None:
    """Why the server of the current settings cannot be used, if it cannot."""
    from prefect import get_client

    with get_client(sync_client=True) as client:
        error = client.api_healthcheck()
    return None if error is None else str(error) or type(error).__name__


def _users_server() -> str | None:
    if "prefect" in sys.modules and not os.environ.get("PREFECT_API_URL"):
        from prefect.settings import get_current_settings

        return get_current_settings().api.url
    return os.environ.get("PREFECT_API_URL")


@contextmanager
def temporary_server(home: Path, ports: Sequence[int] = (), launched: Launched | None = None) -> Iterator[str]:
    """Start a server on loopback and give its URL. It stops with the block, however that ends.

    With `ports` it is a full server, with the scheduler and the UI, on the first of them that is free; 0 is any.
    """
    home.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        # Two servers that start on a new database would race to migrate it.
        with FileLock(home / ".start.lock"):
            url = _start(launched or _launch(home, ports, stack), ports)
            if url is None:
                # Prefect's database holds nothing that the ledger lacks, so a damaged one is replaced.
                for path in (*home.glob("prefect.db*"), *home.glob("memo_store.toml")):
                    path.unlink()
                url = _start(_launch(home, ports, stack), ports)
        if url is None:
            raise OSError(say("Prefect's server did not start; {log} says why", log=home / LOG))
        try:
            yield url
        finally:
            _drain()


def _launch(home: Path, ports: Sequence[int], stack: ExitStack) -> Launched:
    environment = os.environ | {
        "PREFECT_HOME": str(home),
        # From the working folder, as in a URL a folder's `%` or `?` would mean something else.
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": "sqlite+aiosqlite:///prefect.db",
        "PREFECT_SERVER_UI_ENABLED": str(bool(ports)),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
    }
    if not ports:
        # With no UI nobody reads what these file, and it would outgrow the ledger.
        for service in ("EVENT_PERSISTER", "TASK_RUN_RECORDER", "TRIGGERS"):
            environment.setdefault(f"PREFECT_SERVER_SERVICES_{service}_ENABLED", "false")
        # No block is ever saved, and entering their types is a quarter of a first start.
        environment.setdefault("PREFECT_SERVER_REGISTER_BLOCKS_ON_START", "false")
    command = [sys.executable, "-P", str(Path(__file__).with_name("server_process.py")), *map(str, ports)]
    with (home / LOG).open("wb") as log:
        # Leaving the process's context closes its standard input, which ends it. It does not get Ctrl+C,
        # and so is still there to hear how the run ended.
        return stack.enter_context(
            Popen(command, 0, stdin=PIPE, stdout=PIPE, stderr=log, env=environment, cwd=home, **apart())
        )


def _start(process: Launched, ports: Sequence[int]) -> str | None:
    assert process.stdin and process.stdout
    with suppress(OSError):
        process.stdin.write(b"\n")
    port = process.stdout.readline().strip()
    if port == b"taken":
        raise OSError(say("port {port} is in use or not allowed; choose another with --port", port=ports[0]))
    if not port.isdigit():
        return None
    # The server takes seconds to come up, and so does this import.
    import prefect.flow_engine  # noqa: F401

    with closing(HTTPConnection("127.0.0.1", int(port), timeout=STARTUP_PATIENCE_S)) as connection, suppress(OSError):
        connection.request("GET", "/api/health")
        if connection.getresponse().status == HTTPStatus.OK:
            return f"http://127.0.0.1:{int(port)}/api"
    return None


def _drain() -> None:
    """Send what Prefect's background workers still hold, while there is a server to take it."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=5)
    EventsWorker.drain_all(timeout=5)
