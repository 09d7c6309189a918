"""Worker processes: the same results as threads, plain errors, and none left behind."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from history import SETTINGS, eventually, have_ended, ledger, offspring, read_until, results, started

from pipeqra.flows import assess
from pipeqra.flows.processes import Processes
from pipeqra.study.faults import StudyError
from pipeqra.study.loading import load_study
from pipeqra.tasks.work import OtherCodeError
from pipeqra.warehouse.database import Warehouse
from support import SITE, write_study

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs signals")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setenv("PIPEQRA_CORES", "2")
    monkeypatch.setattr("pipeqra.flows.processes.BYTES_EACH", 1)


def long_network(folder):
    lines = [SITE.line(name, [(-150e3, y), (150e3, y)]) for name, y in (("A", 0), ("B", 400))]
    return write_study(folder, SETTINGS, pipelines=lines, places=[SITE.box("V", 900, 150, 1000, 250, 2)])


def workers(processes):
    return [process for process in processes if "pipeqra.flows.process_loop" in process.cmdline()]


def test_a_call_is_answered_by_another_process_until_that_dies_or_is_closed(tmp_path):
    with Processes() as processes:
        first = processes.call(os.getpid)
        assert first != os.getpid()
        assert processes.call(print, "not an answer", flush=True) is None
        with pytest.raises(StudyError, match="expected a study's folder") as raised:
            processes.call(load_study, tmp_path / "absent")
        assert raised.value.faults[0].file.endswith("absent")
        # An error that cannot be sent as it is arrives as its text.
        with pytest.raises(RuntimeError, match="Own: odd"):
            processes.call(exec, "class Own(Exception): pass\nraise Own('odd')", {})
        assert processes.call(os.getpid) == first
        with pytest.raises(ChildProcessError, match=r"status -9.*PIPEQRA_CORES"):
            processes.call(os.kill, first, signal.SIGKILL)
    with pytest.raises(ChildProcessError, match="stopped"):
        processes.call(os.getpid)


def test_what_a_worker_refuses_for_its_other_code_is_done_here_and_closing_ends_a_call():
    script = f"import os\nif os.getpid() != {os.getpid()}: raise error\nfound.append('here')"
    found = []
    with ThreadPoolExecutor() as pool:
        with Processes() as processes:
            processes.call(exec, script, {"error": OtherCodeError, "found": found})
            worker = psutil.Process(processes.call(os.getpid))
            sleeping = pool.submit(processes.call, time.sleep, 1000)
        assert isinstance(sleeping.exception(), ChildProcessError)
    assert (found, have_ended([worker])) == (["here"], True)


def test_a_script_with_no_main_guard_gets_the_results_of_one_thread(tmp_path, prefect_api, monkeypatch):
    study = long_network(tmp_path / "study")
    (tmp_path / "script.py").write_text(
        "import psutil\nfrom pipeqra.flows import assess\nprint('begun')\nseen = set()\n"
        "def look(*_): seen.update(child.pid for child in psutil.Process().children())\n"
        "assess('study', 'many', report=False, progress=look)\nprint(len(seen), psutil.Process().children())\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.stdout, done.stderr) == ("begun\n2 []\n", "")
    monkeypatch.setenv("PIPEQRA_CORES", "1")
    assess(study, tmp_path / "one", report=False)
    assert results(Warehouse(tmp_path / "many")) == results(Warehouse(tmp_path / "one"))


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["kill -9", "Ctrl+C", "worker killed"])
def test_no_worker_outlives_its_run_and_the_next_run_resumes(tmp_path, prefect_api, fault):
    study, store = long_network(tmp_path / "study"), Warehouse(tmp_path / "warehouse")
    with started("run", study, "--warehouse", store.folder, "--no-report") as process:
        read_until(process, "] zones")
        children = workers(offspring(process))
        assert len(children) == 2
        if fault == "worker killed":
            children[0].kill()
        else:
            process.send_signal(signal.SIGKILL if fault == "kill -9" else signal.SIGTERM)
        out = process.communicate()[0]
    eventually(lambda: have_ended(children))
    assert "Traceback" not in out
    assert (process.returncode == 1 and "a worker process ended" in out) == (fault == "worker killed")
    resumed = assess(study, store.folder, report=False)
    assert [run["status"] for run in ledger(store)] == ["failed", "complete"]
    assert set(resumed.query("SELECT status FROM stage_runs WHERE stage = 'hazards'")["status"]) == {"cached"}


@pytest.mark.parametrize("text", ["0", "two", "1.5"])
def test_a_bad_number_of_cores_is_refused_before_anything_is_written(tmp_path, cli, monkeypatch, text):
    monkeypatch.setenv("PIPEQRA_CORES", text)
    status, _, error = cli("run", long_network(tmp_path / "study"), "--warehouse", tmp_path / "warehouse")
    assert (status, "PIPEQRA_CORES must be a whole number" in error) == (2, True)
    assert not (tmp_path / "warehouse").exists()


@pytest.mark.slow
def test_a_server_that_was_launched_early_serves_the_run_and_ends_with_a_faulty_study(tmp_path):
    study, where = long_network(tmp_path / "study"), ("--warehouse", tmp_path / "warehouse", "--no-report")
    for _ in range(2):
        with started("run", study, *where, environment={"PREFECT_API_URL": ""}) as process:
            out = process.communicate()[0]
        assert process.returncode == 0, out
    write_study(study, pipelines=[SITE.line(diameter_mm=1.42)])
    with started("run", study, *where, environment={"PREFECT_API_URL": ""}) as process:
        read_until(process, "reading the study")
        children = offspring(process)
        assert "diameter_mm" in process.communicate()[0]
    assert (process.returncode, have_ended(children), len(ledger(Warehouse(where[1])))) == (2, True, 2)
