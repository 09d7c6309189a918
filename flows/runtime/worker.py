"""What runs in Dask's scheduler and workers before any task: `dask worker --preload pipeqra.flows.runtime.worker`."""

import os
import socket
from pathlib import Path
from typing import Any

from pipeqra.flows.runtime.provenance import versions
from pipeqra.flows.runtime.server import configure, unreachable
from pipeqra.study.messages.language import say


def dask_setup(_: object = None) -> None:
    """Turn Prefect's telemetry off before a task imports it."""
    configure(Path(os.environ.get("PREFECT_HOME") or Path.home() / ".prefect"))


def close_http(dask_worker: Any) -> None:
    """For the workers that we start ourselves."""
    dask_worker.http_server.stop()


def obstacle(expected: dict[str, str], probe: Path, api_url: str) -> str | None:
    """Why this worker cannot serve a run, if it cannot. `probe` is a file that the run has put in its cache."""
    dask_setup()
    from prefect import settings

    host = socket.gethostname()
    for name, wanted in expected.items():
        if (own := versions().get(name)) != wanted:
            return say(
                "on {host} has {name} {own}, and this run {wanted}; install the same and restart it",
                host=host,
                name=name,
                own=own,
                wanted=wanted,
            )
    if not (probe.is_file() and os.access(probe.parent, os.W_OK)):
        return say(
            "on {host} cannot see or write to {folder}; share that folder under the same path",
            host=host,
            folder=probe.parent,
        )
    with settings.temporary_settings({settings.PREFECT_API_URL: api_url}):
        if error := unreachable():
            return say(
                "on {host} cannot reach Prefect at {api_url} ({error}); set PREFECT_API_URL to a shared server",
                host=host,
                api_url=api_url,
                error=error,
            )
    return None
