"""A small study, a warehouse with two real runs of it, and the means to watch the command's processes."""

import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import psutil

from pipeqra.flows import assess
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.engine import records
from support import SITE, write_study

# Coarse, to be quick: these tests are not about the physics.
SETTINGS = "[parameters]\nnumerics.footprint_nodes = 24\nnumerics.break_point_tolerance = 0.2\n"
PATIENCE_S = 300


def write_network(folder, is_edited=False):
    """Two lines in different shards, with a village between them. The edit is to line B's rate and status."""
    edit = {"accidents_per_1000km_year": 0.3, "status": "designed"} if is_edited else {"status": "existing"}
    return write_study(
        folder,
        SETTINGS,
        pipelines=[SITE.line("A", [(-2000, -80), (2000, -80)]), SITE.line("B", [(-2000, 480), (2000, 480)], **edit)],
        sections="pipeline_id,from_km,to_km,accidents_per_1000km_year\nA,2,4,0.05\n",
        places=[
            SITE.point("P", 0, 200, name="Ясное"),
            SITE.box("V", 900, 150, 1000, 250, 2),
            SITE.point("far", 0, 9000),
        ],
    )


class History:
    """Run 1 is of the network, and run 2 of the edited one. Tests that write take a copy."""

    def __init__(self, folder):
        self.study, self.warehouse, self._first = folder / "study", Warehouse(folder / "both"), folder / "first"
        assess(write_network(self.study), self.warehouse.folder, report=False)
        shutil.copytree(self.warehouse.folder, self._first)
        assess(write_network(self.study, is_edited=True), self.warehouse.folder, report=False)

    def copy(self, folder):
        return Warehouse(shutil.copytree(self.warehouse.folder, folder))

    def before_the_edit(self, folder):
        return Warehouse(shutil.copytree(self._first, folder))


def results(warehouse, run_id=None):
    with warehouse.reading(run_id) as connection:
        tables = ("place_risk", "place_risk_shares", "pipeline_risk", "zones", "fn_curve", "verdicts")
        return {table: connection.execute(f"FROM {table} ORDER BY ALL").fetchall() for table in tables}


def ledger(warehouse, query="FROM runs"):
    with warehouse.reading(needs_run=False) as connection:
        return records(connection, query)


def tasks(warehouse, run_id, status):
    rows = ledger(warehouse, f"FROM ledger.stage_runs WHERE run_id = {run_id} AND status = '{status}'")
    return {(row["stage"], row["shard"]) for row in rows}


@contextmanager
def started(*arguments, module="pipeqra.cli", environment=None, **options):
    """A command in a process of its own, which is killed if it outlasts the block. Its two outputs are one pipe."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"} | options
    with subprocess.Popen(command, env=os.environ | {"PIPEQRA_DEBUG": ""} | (environment or {}), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(process, words):
    """A process that never says them is killed, so that the test fails and does not hang."""
    seen, deadline = [], threading.Timer(2 * PATIENCE_S, process.kill)
    deadline.start()
    try:
        for line in process.stdout:
            if words in line:
                return line.strip()
            seen.append(line)
    finally:
        deadline.cancel()
    raise AssertionError(f"the process ended without saying {words!r}:\n{''.join(seen)}")


def eventually(condition, every_s=0.1):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(every_s)
    return found


def offspring(process):
    return psutil.Process(process.pid).children(recursive=True)


def have_ended(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True
