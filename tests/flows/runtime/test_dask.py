"""A real Dask scheduler and worker processes on loopback, started as docs/scheduling.md says."""

import json
import shutil
import socket
import subprocess
import threading
from contextlib import ExitStack
from importlib.util import find_spec

import pytest
from gate import WAITING, held
from history import eventually, have_ended, ledger, offspring, results, started

from pipeqra.flows import assess
from pipeqra.warehouse.database import Warehouse
from support import ROOT

# Importing prefect_dask here would import Prefect before its settings are made.
pytestmark = [
    pytest.mark.usefixtures("prefect_api"),
    pytest.mark.skipif(not find_spec("prefect_dask"), reason="needs the dask extra"),
]


class Cluster:
    def __init__(self, stack, folder):
        from distributed import Client

        self._stack, self._file, self.workers = stack, folder / "scheduler.json", {}
        self.scheduler = self._start("scheduler", "--port", 0)
        self.address = eventually(self._address)
        self.client = stack.enter_context(Client(self.address, set_as_default=False))

    def add_workers(self, count, **environment):
        for name in map(str, range(count)):
            options = "--nthreads", 1, "--no-nanny", "--name", name, "--local-directory", self._file.parent
            self.workers[name] = self._start("worker", *options, environment=environment)
        self.client.wait_for_workers(count, timeout=300)

    def _address(self):
        try:
            return json.loads(self._file.read_text())["address"]
        except (OSError, ValueError):
            return None

    def _start(self, *arguments, **options):
        loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        common = "--scheduler-file", self._file, "--preload", "pipeqra.flows.runtime.worker"
        options |= {"module": "dask", "stdout": subprocess.DEVNULL, "cwd": self._file.parent}
        return self._stack.enter_context(started(*arguments, *loopback, *common, **options))


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


@pytest.mark.slow
def test_two_workers_give_the_results_of_threads_though_one_is_killed_at_work(history, cluster, tmp_path):
    cluster.add_workers(2)
    names = {address: worker["name"] for address, worker in cluster.client.scheduler_info()["workers"].items()}

    store = Warehouse(tmp_path / "warehouse")

    def kill_a_busy_worker():
        # By then it also holds results that later tasks need.
        eventually(lambda: len(list(store.cache_folder.glob("stages/*.json"))) >= 4, 0.005)
        busy = eventually(lambda: [address for address, keys in cluster.client.processing().items() if keys], 0.005)
        cluster.workers[str(names[busy[0]])].kill()

    threading.Thread(target=kill_a_busy_worker, daemon=True).start()
    assess(history.study, store.folder, report=False, dask=cluster.address)
    assert [worker.poll() is None for worker in cluster.workers.values()].count(True) == 1
    assert results(store) == results(history.warehouse, 2)
    # Blocks are named by their content, so this compares every table.
    blocks = "SELECT block FROM ledger.shown_blocks ORDER BY ALL"
    assert ledger(store, blocks) == ledger(history.warehouse, blocks)


@pytest.mark.slow
def test_local_starts_its_own_workers_and_server_and_leaves_none(history, tmp_path):
    command = "run", history.study, "--warehouse", tmp_path, "--no-report", "--dask", "local"
    with held(WAITING, *command, environment={"PREFECT_API_URL": ""}) as process:
        children = offspring(process)
        out = process.communicate()[0]
    assert (process.returncode, "distributed." in out, len(children) > 2) == (0, False, True), out
    eventually(lambda: have_ended(children))
    assert results(Warehouse(tmp_path)) == results(history.warehouse, 2)


@pytest.mark.slow
def test_a_cluster_with_no_workers_or_with_other_code_is_refused(history, cluster, tmp_path, cli, monkeypatch):
    monkeypatch.setenv("PIPEQRA_WAIT_S", "2")
    command = "run", history.study, "--warehouse", tmp_path / "warehouse", "--dask", cluster.address
    assert "has no workers" in cli(*command)[2]
    package = tmp_path / "edited" / "pipeqra"
    for folder in ("cli", "flows", "tasks", "report", "templates", "warehouse", "study", "models", "compat"):
        shutil.copytree(ROOT / folder, package / folder)
    (package / "__init__.py").touch()
    with (package / "models" / "pipe.py").open("a") as source:
        source.write("EDITED = True\n")
    cluster.add_workers(1, PYTHONPATH=str(package.parent))
    assert "has pipeqra source" in cli(*command)[2]
    # A worker that joins later has not been looked at, and must refuse the task itself.
    monkeypatch.setattr("pipeqra.flows.runtime.cluster.Cluster.admit", lambda *_: None)
    assert "has other code or libraries" in cli(*command)[2]
    assert {run["status"] for run in ledger(Warehouse(tmp_path / "warehouse"))} == {"failed"}


@pytest.mark.slow
@pytest.mark.parametrize(("lost", "words"), [("worker", "has no workers"), ("scheduler", "has gone")])
def test_losing_the_whole_cluster_ends_the_run(history, cluster, tmp_path, lost, words):
    cluster.add_workers(1)
    command = "run", history.study, "--warehouse", tmp_path / "warehouse", "--dask", cluster.address
    with held(WAITING, *command, environment={"PIPEQRA_WAIT_S": "3"}) as process:
        victim = cluster.workers["0"] if lost == "worker" else cluster.scheduler
        victim.kill()
        victim.wait()
        out = process.communicate()[0]
    assert (process.returncode, words in out, "Traceback" in out) == (1, True, False), out


def test_an_address_that_is_none_or_does_not_answer(history, tmp_path, cli, monkeypatch):
    monkeypatch.setenv("PIPEQRA_WAIT_S", "1")
    command = "run", history.study, "--warehouse", tmp_path, "--dask"
    assert cli(*command, "everywhere")[0] == 2
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        status, _, err = cli(*command, f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert (status, "no Dask scheduler answers" in err) == (1, True)
