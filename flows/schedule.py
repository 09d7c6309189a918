"""Serving a study: a Prefect server, the two deployments, and a runner that executes one run at a time."""

import asyncio
import logging
import math
import re
import signal
import socket
from contextlib import suppress
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from uuid import UUID
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from filelock import FileLock, Timeout

from pipeqra.flows.runtime.server import LOG, configure, prefect_server
from pipeqra.study.loading import load_study
from pipeqra.study.messages.language import say
from pipeqra.warehouse.database import DEFAULT_FOLDER, Warehouse
from pipeqra.warehouse.digests import digest
from pipeqra.warehouse.engine import RequestError, WarehouseError

USUAL_PORT = 4200
POLL_S = 2
MISSED_ROUNDS = 3
"""After so many rounds of Prefect's scheduler with no run scheduled, it is taken not to work."""
LOOK_EVERY_S = 10

_log = logging.getLogger(__name__)


def serve(
    study: str | PathLike[str],
    cron: str,
    timezone: str = "UTC",
    warehouse: str | PathLike[str] = DEFAULT_FOLDER,
    *,
    report: bool = True,
    lang: str | None = None,
    port: int | None = None,
    method: str | None = None,
) -> None:
    """Assess a study on a schedule until SIGTERM or Ctrl+C. It must be free of faults to begin with."""
    folder, store = load_study(study, method=method).folder, Warehouse(warehouse)
    # A run by hand starts a server of its own, which must not share this one's database.
    home = store.prefect_home / "served"
    configure(home)
    first = _first_time(cron, timezone)
    store.prepare()
    try:
        lock = FileLock(store.folder / ".serve.lock", blocking=False).acquire()
    except Timeout:
        raise WarehouseError(say("another `pipeqra serve` is using {folder}", folder=store.folder)) from None
    ports = (USUAL_PORT, 0) if port is None else (port,)
    with lock, prefect_server(home, store.cache_folder / "prefect", ports) as url:
        from pipeqra.flows.deployments import Served

        Served(str(folder), str(store.folder), report, lang, method).announce()
        # On a shared server, two studies in folders of one name must not take each other's runs.
        name = re.sub(r"[^\w-]", "-", folder.name) + "-" + digest(socket.gethostname(), str(store.folder))[:6]
        greeting = say(
            "Serving {folder} as assess/{name} and report/{name}.\nPrefect: {url}",
            folder=folder,
            name=name,
            url=url.removesuffix("/api"),
        )
        asyncio.run(
            _run(
                name,
                cron,
                timezone,
                say(
                    "{greeting}\nNext run: {first:%Y-%m-%d %H:%M} {timezone}",
                    greeting=greeting,
                    first=first,
                    timezone=timezone,
                ),
                home / LOG,
            )
        )
    _log.info(say("Stopped."))


def _first_time(cron: str, timezone: str) -> datetime:
    try:
        zone = ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise RequestError(
            say("unknown time zone {timezone!r}; expected a name such as Europe/Moscow", timezone=timezone)
        ) from None
    from prefect.server.schemas.schedules import CronSchedule

    try:
        [first] = asyncio.run(CronSchedule(cron=cron, timezone=timezone).get_dates(1))
    except ValueError:
        raise RequestError(
            say(
                'expected a cron expression that names some time, such as "0 3 * * *" for 03:00 daily, not {cron!r}',
                cron=cron,
            )
        ) from None
    return first.astimezone(zone)


async def _run(name: str, cron: str, timezone: str, greeting: str, log: Path) -> None:
    from prefect.runner import Runner
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from pipeqra.flows.deployments import reassess, report

    runner = Runner(name=name, limit=1, query_seconds=POLL_S, prefetch_seconds=0)
    by_module = EntrypointType.MODULE_PATH
    schedule = Cron(cron, timezone=timezone)
    scheduled = await runner.aadd_flow(reassess, name, schedule=schedule, paused=False, entrypoint_type=by_module)
    await runner.aadd_flow(report, name, paused=False, entrypoint_type=by_module)
    # The runner ends its run and pauses the schedule on SIGTERM; Ctrl+C is to do the same.
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    _log.info(greeting)
    skipping = asyncio.create_task(_skip_overdue(scheduled))
    has_stalled = asyncio.Event()

    async def give_up() -> None:
        await _until_unscheduled(scheduled, cron, timezone)
        has_stalled.set()
        await runner.astop()

    watching = asyncio.create_task(give_up())
    try:
        await runner.start()
    finally:
        skipping.cancel()
        watching.cancel()
    if has_stalled.is_set():
        raise OSError(
            say(
                "Prefect's server schedules no run, so the study would never be assessed. Its log may say why "
                "({log}, unless the server is your own); check that its scheduler is on, and that the libraries "
                "are those of constraints.txt",
                log=log,
            )
        )


async def _until_unscheduled(deployment: UUID, cron: str, timezone: str) -> None:
    """Returns if the server keeps lacking a run that it should have scheduled."""
    from prefect import get_client
    from prefect.server.schemas.schedules import CronSchedule
    from prefect.settings import get_current_settings

    scheduler = get_current_settings().server.services.scheduler
    every_s = min(LOOK_EVERY_S, scheduler.loop_seconds)
    # Looks are counted, not seconds, so that a machine that was busy or asleep is not blamed.
    misses, most = 0, math.ceil(MISSED_ROUNDS * scheduler.loop_seconds / every_s)
    async with get_client() as client:
        while misses < most:
            await asyncio.sleep(every_s)
            with suppress(Exception):
                found = await client.read_deployment(deployment)
                # In Prefect's UI the schedule may have been paused or changed.
                is_on = not found.paused and any(
                    own.active and getattr(own.schedule, "cron", None) == cron for own in found.schedules
                )
                [due] = await CronSchedule(cron=cron, timezone=timezone).get_dates(1)
                is_expected = is_on and due - datetime.now(UTC) < scheduler.max_scheduled_time
                runs = await client.get_scheduled_flow_runs_for_deployments([deployment])
                misses = misses + 1 if is_expected and not any(run.auto_scheduled for run in runs) else 0


async def _skip_overdue(deployment: UUID) -> None:
    """Of the scheduled runs that are due, one is enough: it will read the study as it then is."""
    from prefect import get_client
    from prefect.states import Cancelled

    async with get_client() as client:
        while True:
            # The runner polls the same server, and it is the one to give up if that stays away.
            with suppress(Exception):
                due = await client.get_scheduled_flow_runs_for_deployments([deployment], datetime.now(UTC))
                waiting = sorted(
                    (run for run in due if run.auto_scheduled), key=lambda run: str(run.expected_start_time)
                )
                for run in waiting[1:]:
                    await client.set_flow_run_state(run.id, Cancelled(message=say("An earlier run is still waiting.")))
            await asyncio.sleep(POLL_S)
