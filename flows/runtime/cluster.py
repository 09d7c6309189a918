"""Running the shards on Dask. Only references travel: every worker reads and writes the one cache folder."""

import logging
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask.config
import distributed
from prefect.settings import get_current_settings
from prefect.task_runners import TaskRunner
from prefect_dask.task_runners import DaskTaskRunner

from pipeqra.flows.runtime import worker
from pipeqra.flows.runtime.machine import LOCAL
from pipeqra.flows.runtime.provenance import versions
from pipeqra.study.messages.language import say
from pipeqra.tasks.engine.code_fingerprint import LIBRARIES
from pipeqra.tasks.engine.cores import cores
from pipeqra.warehouse.database import Warehouse, patience

LOOK_EVERY_S = 1.0
LONGEST_CONNECT_S = 20

# Dask's constructors have no annotations.
_distributed: Any = distributed


class Cluster:
    def __init__(self, address: str, client: Any) -> None:
        self._address, self._client = address, client
        self._looked = self._seen = time.monotonic()

    def runner(self) -> TaskRunner[Any]:
        return DaskTaskRunner(address=self._address)

    def watch(self) -> None:
        """Dask gives a lost worker's tasks to the others, but with none left it would wait for ever."""
        if time.monotonic() - self._looked < LOOK_EVERY_S:
            return
        self._looked = time.monotonic()
        if self.workers():
            self._seen = self._looked
        elif self._looked - self._seen > patience():
            raise ConnectionError(
                say("the Dask scheduler at {address} has no workers; finished stages are kept", address=self._address)
            )

    def workers(self) -> int:
        """How many there are. Raises if the scheduler does not answer."""
        with suppress(OSError):
            if self._client.status == "running":
                return len(self._client.nthreads())
        raise ConnectionError(
            say("the Dask scheduler at {address} has gone; finished stages are kept", address=self._address)
        )

    def admit(self, warehouse: Warehouse) -> None:
        """Wait for a worker, and refuse a cluster that would fail obscurely or compute with other code."""
        while not self.workers():
            self.watch()
            time.sleep(0.1)
        probe = warehouse.cache_folder / "probes" / uuid.uuid4().hex
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.touch()
        expected = {name: versions()[name] for name in ("pipeqra source", "python", "prefect", *LIBRARIES)}
        try:
            self._client.run_on_scheduler(worker.dask_setup)
            found = self._client.run(worker.obstacle, expected, probe, get_current_settings().api.url)
        except ImportError as error:
            raise ConnectionError(
                say("Dask's scheduler and workers need pipeqra installed: {error}", error=error)
            ) from None
        finally:
            probe.unlink(missing_ok=True)
        for name, obstacle in found.items():
            if obstacle:
                raise ConnectionError(say("the Dask worker {name} {obstacle}", name=name, obstacle=obstacle))
        self._seen = time.monotonic()


async def _close_http(scheduler: Any) -> None:
    scheduler.http_server.stop()


@contextmanager
def dask_cluster(address: str, warehouse: Warehouse) -> Iterator[Cluster]:
    """The user's cluster, or for `local` a worker process for each core, which ends with the block."""
    with ExitStack() as stack:
        # Dask's commentary would bury the progress; what matters arrives as an exception.
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        if address == LOCAL:
            stack.enter_context(dask.config.set({"logging": {"distributed": "critical"}}))
            local = _distributed.LocalCluster(
                n_workers=cores(),
                threads_per_worker=1,
                memory_limit=0,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
                preload=[worker.__name__],
            )
            address = stack.enter_context(local).scheduler_address
            # Even with no dashboard, Dask shows its tasks and logs over HTTP to any page in the user's browser.
            local.sync(_close_http, local.scheduler)
            with _distributed.Client(address, set_as_default=False) as own:
                own.register_worker_callbacks(worker.close_http)
        try:
            client = _distributed.Client(
                address, timeout=min(max(patience(), 1), LONGEST_CONNECT_S), set_as_default=False
            )
        except (OSError, ValueError):
            raise ConnectionError(say("no Dask scheduler answers at {address}", address=address)) from None
        stack.callback(client.close)
        cluster = Cluster(address, client)
        cluster.admit(warehouse)
        try:
            yield cluster
        except Exception:
            # The loss of the scheduler shows as any of several errors, by what the run was doing just then.
            cluster.workers()
            raise
