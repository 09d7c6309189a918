"""Runs in real processes that are killed, starved of disk or kept from the database.

Each starts from the warehouse after run 1 and assesses the edited study; what it must come to is run 2.
"""

import os
import random
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from forking import forked
from gate import held
from history import eventually, have_ended, ledger, offspring, read_until, results, started, tasks, write_network

from pipeqra.flows import assess
from pipeqra.flows.runtime import provenance
from pipeqra.tasks.engine.stage import Stage
from pipeqra.warehouse.audit.verification import verify
from pipeqra.warehouse.database import Warehouse

pytestmark = [pytest.mark.usefixtures("prefect_api"), pytest.mark.skipif(os.name == "nt", reason="needs signals")]

STEPS = ["frequency", "scenarios", "releases", "zones", "casualties", "damage", "risk", "acceptance", "recording"]
SERVERS = [False, pytest.param(True, marks=pytest.mark.slow)]


@pytest.fixture
def store(history, tmp_path):
    return history.before_the_edit(tmp_path / "warehouse")


@pytest.fixture
def running(history, store):
    def start(has_own_server=False):
        command = "run", history.study, "--warehouse", store.folder, "--no-report"
        return started(*command, environment={"PREFECT_API_URL": ""}) if has_own_server else forked(*command)

    return start


def resume(history, store):
    """Check what a fault has left, run again, and give the stages that this had to compute."""
    assert verify(store).changes == []
    assert results(store, 1) == results(history.warehouse, 1)
    run_id = assess(history.study, store.folder, report=False).run_id
    for run in ledger(store)[1:]:
        if run["status"] == "complete":
            assert results(store, run["run_id"]) == results(history.warehouse, 2)
    assert (verify(store).changes, list(store.pending_folder.glob("*/*"))) == ([], [])
    return {stage for stage, _ in tasks(store, run_id, "computed")}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_after_kill_9_the_next_run_resumes_and_enters_the_lost_one(history, store, running, seed):
    chance = random.Random(seed)
    step = "recording" if seed % 3 == 2 else chance.choice(STEPS)
    # With nothing cached every stage has work to lose.
    shutil.rmtree(store.cache_folder)

    def files():
        return list(store.cache_folder.glob("*/*"))

    def is_written(since):
        return any(store.folder.glob("*.wal")) or store.path.stat().st_mtime_ns > since

    with running(has_own_server=seed % 5 == 4) as process:
        read_until(process, f"] {step}")
        children, own = offspring(process), [psutil.Process(process.pid)]
        # Some files later, or once the database is being written to.
        moment, unwritten = len(files()) + chance.randrange(8), store.path.stat().st_mtime_ns
        eventually(lambda: len(files()) >= moment or is_written(unwritten) or have_ended(own), 0.002)
        process.kill()
    eventually(lambda: have_ended(children))
    assert not resume(history, store) & {"hazards", *STEPS[: STEPS.index(step)]}
    [_, killed, _] = ledger(store)
    if killed["status"] != "complete":
        assert (killed["error"].startswith("interrupted"), killed["triggered_by"]) == (True, "command")
        assert len(ledger(store, "FROM ledger.run_files WHERE run_id = 2")) == 4
        assert "hazards" in {stage for stage, _ in tasks(store, 2, "computed")}


@pytest.mark.parametrize("has_own_server", SERVERS)
def test_sigterm_is_recorded_at_once(history, store, has_own_server):
    command = "run", history.study, "--warehouse", store.folder, "--no-report"
    with held("scenarios", *command, environment={"PREFECT_API_URL": ""} if has_own_server else {}) as process:
        children = offspring(process)
        process.send_signal(signal.SIGTERM)
        assert "Traceback" not in process.communicate()[0]
    assert (process.returncode, have_ended(children)) == (130, True)
    assert [run["error"] for run in ledger(store)] == [None, "interrupted: the run was told to stop"]
    assert "frequency" not in resume(history, store)


def test_a_write_that_finds_no_room_loses_no_stage(history, store, running):
    """A limit on the size of files, set while the run waits to record itself."""
    resource = pytest.importorskip("resource")
    if not hasattr(resource, "prlimit"):
        pytest.skip("needs Linux")
    with running() as process:
        with held_open(store):
            read_until(process, "] recording")
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (8192, 8192))
        out = process.communicate()[0]
    assert (process.returncode, "no room on the disk" in out, "Traceback" in out) == (1, True, False), out
    assert resume(history, store) == set()
    assert [run["status"] for run in ledger(store)] == ["complete", "failed", "complete"]


@pytest.mark.slow
@pytest.mark.parametrize(("free_kb", "has_own_server"), [(0, False), (60, False), (250, False), (250, True)])
def test_a_disk_that_is_really_full(history, store, tmp_path, free_kb, has_own_server):
    """A small file system in memory, which only the test's own processes see."""
    private = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run([*private, "true"]).returncode:
        pytest.skip("needs unshare")
    shutil.rmtree(store.cache_folder)
    script = """
        mount -t tmpfs -o size=64m tmpfs "$1" && cp -a "$2" "$1/w" || exit 99
        head -c "$3"k /dev/zero > "$1/spare"; cat /dev/zero > "$1/filler" 2> /dev/null; rm "$1/spare"
        "$4" -m pipeqra.cli run "$5" --warehouse "$1/w" --no-report; status=$?
        cp -a "$1/w" "$6"; exit $status
    """
    (tmp_path / "disk").mkdir()
    arguments = tmp_path / "disk", store.folder, str(free_kb), sys.executable, history.study, tmp_path / "after"
    environment = os.environ | ({"PREFECT_API_URL": ""} if has_own_server else {})
    command = [*private, "sh", "-c", script, "sh", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert (done.returncode, "no room on the disk" in done.stderr, "Traceback" in done.stderr) == (1, True, False), done
    after = Warehouse(tmp_path / "after")
    assert [run["run_id"] for run in ledger(after) if run["status"] == "complete"] == [1]
    resume(history, after)


def test_a_cache_file_that_goes_bad_during_a_run_never_reaches_the_results(history, store, monkeypatch):
    """It is replaced by a sound Parquet file of other rows, which DuckDB would read without complaint."""
    old, swapped, compute = set(store.cache_folder.glob("blocks/sections-*")), [], Stage.run

    def swap(stage, *arguments):
        if "pipeline_risk" in stage.writes and not swapped:
            [new] = set(store.cache_folder.glob("blocks/sections-*")) - old
            swapped.append(shutil.copy(min(old), new))
        return compute(stage, *arguments)

    monkeypatch.setattr(Stage, "run", swap)
    assess(history.study, store.folder, report=False)
    assert swapped
    assert (results(store), verify(store).changes) == (results(history.warehouse, 2), [])


def test_a_stage_that_fails_is_named_in_the_ledger(history, store, monkeypatch):
    monkeypatch.setattr(Stage, "run", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        assess(history.study, store.folder, report=False)
    assert set() < tasks(store, 2, "failed") <= tasks(history.warehouse, 2, "computed")
    assert not {"risk", "acceptance"} & {stage for stage, _ in tasks(store, 2, "failed")}
    assert verify(store).changes == []


@pytest.mark.parametrize("is_half_written", [False, True])
def test_a_file_saved_while_the_study_is_read_is_read_again(tmp_path, monkeypatch, is_half_written):
    folder, load, readings = write_network(tmp_path), provenance.load_study, []

    if is_half_written:
        (folder / "pipelines.geojson").write_text('{"type": "Feat')

    def load_then_save(path, **options):
        readings.append(path)
        try:
            return load(path, **options)
        finally:
            if len(readings) == 1:
                write_network(folder, is_edited=True)

    monkeypatch.setattr(provenance, "load_study", load_then_save)
    study, entry = provenance.read_study(folder, "python")
    assert "designed" in set(study.tables["input_sections"]["status"])
    assert b"designed" in entry.files["pipelines.geojson"]


@pytest.mark.parametrize("has_own_server", SERVERS)
def test_two_runs_started_together_both_end_correctly(history, store, running, has_own_server):
    shutil.rmtree(store.folder)
    with running(has_own_server) as one, running(has_own_server) as other:
        outputs = one.communicate()[0], other.communicate()[0]
    assert (one.returncode, other.returncode) == (0, 0), outputs
    assert results(store, 1) == results(store, 2) == results(history.warehouse, 2)
    assert (len(ledger(store)), verify(store).changes) == (2, [])


@pytest.mark.slow
def test_query_and_report_work_while_a_run_computes_and_prune_declines(history, store, cli, monkeypatch):
    """They are called from within a stage, so the run cannot end first."""
    compute, answers, where = Stage.run, [], ("--warehouse", store.folder)

    def ask(*arguments):
        with forked(*arguments, *where) as process:
            answers.append((process.communicate()[0], process.returncode))

    def run(stage, *arguments):
        if "verdicts" in stage.writes:
            ask("query", "SELECT run_id FROM run", "--format", "csv")
            ask("report")
            ask("prune")
        return compute(stage, *arguments)

    monkeypatch.setattr(Stage, "run", run)
    assert cli("run", history.study, "--no-report", *where)[0] == 0
    query, report, prune = answers
    assert (query, report[1], "under way" in prune[0]) == (("run_id\n1\n", 0), 0, True)
    assert [link["kind"] for link in ledger(store, "FROM ledger.chain ORDER BY link")] == ["run", "report", "run"]
    assert "report of run 1" in cli("verify", "--report", report[0].strip(), *where)[1]
    assert results(store) == results(history.warehouse, 2)


@contextmanager
def held_open(store):
    """As a database browser holds it: read-only, which is enough to keep a writer out."""
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, store.path], **pipes) as other:
        assert other.stdout.readline()
        yield


def test_a_database_held_open_gives_a_wait_then_a_message_and_loses_no_work(history, store, cli, monkeypatch):
    monkeypatch.setenv("PIPEQRA_WAIT_S", "0.5")
    with held_open(store):
        status, _, err = cli("run", history.study, "--warehouse", store.folder, "--no-report")
    assert (status, "waiting for up to 0.5 s" in err, "held open by another program" in err) == (1, True, True)
    assert "not yet in the ledger: 1" in cli("runs", "--warehouse", store.folder)[2]
    assert resume(history, store) == set()
    assert "held open" in ledger(store)[1]["error"]
