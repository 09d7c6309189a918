"""What this machine offers a run."""

import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path, PurePosixPath
from typing import Any

import psutil

from pipeqra.study.messages.language import say
from pipeqra.warehouse.engine import RequestError

LOCAL = "local"


def check_dask(address: str) -> None:
    if address != LOCAL and not re.fullmatch(r"((tcp|tls)://)?[^\s/]+:\d{1,5}", address):
        raise RequestError(
            say(
                "expected `{local}` or a Dask scheduler's address such as tcp://HOST:8786, not {address!r}",
                local=LOCAL,
                address=address,
            )
        )
    if find_spec("prefect_dask") is None:
        raise RequestError(say("running on Dask needs prefect-dask: install pipeqra with its `dask` extra"))


def memory_bytes(root: Path = Path("/")) -> int:
    """The machine's memory, or the limit of this process's container or service if that is less."""
    return min([int(psutil.virtual_memory().total), *_memory_limits(root)])


def _memory_limits(root: Path) -> Iterator[int]:
    """Those of Linux's control groups, of either version. A group is also held to the limits of its parents."""
    try:
        memberships = (root / "proc/self/cgroup").read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, name = membership.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, file = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        group = PurePosixPath(name.lstrip("/"))
        for folder in (group, *group.parents):
            # No limit is the word `max`.
            with suppress(OSError, ValueError):
                yield int((root / "sys/fs/cgroup" / mount / folder / file).read_bytes())


def apart() -> dict[str, Any]:
    """The arguments of `Popen` for a process that does not get the console's Ctrl+C."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
