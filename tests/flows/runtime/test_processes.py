"""Worker processes: the same results as threads, plain errors, and none left behind."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from gate import held
from history import SETTINGS, eventually, have_ended, ledger, offspring, read_until, results, started

from pipeqra.flows import assess
from pipeqra.flows.runtime.processes import Processes
from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from pipeqra.tasks.running.work import OtherCodeError
from pipeqra.warehouse.database import Warehouse
from support import SITE, write_study

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs signals")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setenv("PIPEQRA_CORES", "2")
    monkeypatch.setattr("pipeqra.flows.runtime.processes.BYTES_EACH", 1)


def long_network(folder):
    lines = [SITE.line(name, [(-150e3, y), (150e3, y)]) for name, y in (("A", 0), ("B", 400))]
    return write_study(folder, SETTINGS, pipelines=lines, places=[SITE.box("V", 900, 150, 1000, 250, 2)])


def workers(processes):
    return [process for process in processes if "--process-name" in process.cmdline()]


def test_a_call_is_answered_by_another_process_until_that_dies_or_is_closed(tmp_path, capfd):
    with Processes() as processes:
        assert processes.call(os.getpid) != os.getpid()
        assert processes.call(print, "not a result", flush=True) is None
        assert capfd.readouterr() == ("", "not a result\n")
        with pytest.raises(StudyError, match="expected a study's folder") as raised:
            processes.call(load_study, tmp_path / "absent")
        assert raised.value.faults[0].file.endswith("absent")
        # An error that cannot be sent as it is arrives as its text.
        with pytest.raises(RuntimeError, match="Own: odd"):
            processes.call(exec, "class Own(Exception): pass\nraise Own('odd')", {})
        with pytest.raises(ChildProcessError, match=r"a worker process ended.*PIPEQRA_CORES to fewer than 2"):
            processes.call(lambda: os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(ChildProcessError, match="stopped"):
        processes.call(os.getpid)


def test_what_a_worker_refuses_for_its_other_code_is_done_here_and_closing_ends_a_call(tmp_path):
    script = f"import os\nif os.getpid() != {os.getpid()}: raise error\nfound.append('here')"
    found, begun = [], tmp_path / "begun"
    with ThreadPoolExecutor() as pool:
        with Processes() as processes:
            processes.call(exec, script, {"error": OtherCodeError, "found": found})
            children = workers(psutil.Process().children())
            endless = pool.submit(processes.call, lambda: (begun.touch(), threading.Event().wait()))
            eventually(begun.exists)
        assert isinstance(endless.exception(), ChildProcessError)
    assert (found, len(children), have_ended(children)) == (["here"], 2, True)


def test_where_there_are_no_semaphores_the_work_is_done_here(monkeypatch):
    def refuse(*_, **__):
        raise OSError("Function not implemented")

    monkeypatch.setattr("loky.ProcessPoolExecutor", refuse)
    with Processes() as processes:
        assert processes.call(os.getpid) == os.getpid()


@pytest.mark.slow
def test_a_script_with_no_main_guard_gets_the_results_of_one_thread(tmp_path, prefect_api, monkeypatch):
    study = long_network(tmp_path / "study")
    (tmp_path / "script.py").write_text(
        "import psutil\nfrom pipeqra.flows import assess\nprint('begun')\nseen = set()\n"
        "def workers(): return [p.pid for p in psutil.Process().children() if '--process-name' in p.cmdline()]\n"
        "assess('../study', '../many', report=False, progress=lambda *_: seen.update(workers()))\n"
        "print(len(seen), workers())\n"
    )
    # A file in the working folder is not taken for a module by any process that the run starts.
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "loky.py").write_text("print('taken for a module')")
    command = [sys.executable, tmp_path / "script.py"]
    done = subprocess.run(command, cwd=tmp_path / "work", capture_output=True, encoding="utf-8")
    assert (done.stdout, done.stderr) == ("begun\n2 []\n", "")
    monkeypatch.setenv("PIPEQRA_CORES", "1")
    assess(study, tmp_path / "one", report=False)
    assert results(Warehouse(tmp_path / "many")) == results(Warehouse(tmp_path / "one"))


def test_a_script_that_is_killed_leaves_no_process_even_in_the_midst_of_a_call(tmp_path):
    (tmp_path / "script.py").write_text(
        "import threading\nfrom pipeqra.flows import processes\nprocesses.BYTES_EACH = 1\nprint('begun', flush=True)\n"
        "processes.Processes().call(lambda: (print('at work', flush=True), threading.Event().wait()))\n"
    )
    with started(module="script", cwd=tmp_path) as process:
        assert [process.stdout.readline() for _ in range(2)] == ["begun\n", "at work\n"]
        children = offspring(process)
        assert len(workers(children)) == 2
        process.kill()
        assert process.communicate()[0] == ""
    eventually(lambda: have_ended(children))


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["kill -9", "Ctrl+C", "worker killed"])
def test_no_worker_outlives_its_run_and_the_next_run_resumes(tmp_path, prefect_api, fault):
    study, store = long_network(tmp_path / "study"), Warehouse(tmp_path / "warehouse")
    command = "run", study, "--warehouse", store.folder, "--no-report"
    with held("zones", *command, start_new_session=True) as process:
        eventually(lambda: len(workers(offspring(process))) == 2)
        children = offspring(process)
        if fault == "worker killed":
            workers(children)[0].kill()
        elif fault == "Ctrl+C":
            # A terminal sends it to the whole group, which here is the command's own.
            os.killpg(process.pid, signal.SIGINT)
        else:
            process.kill()
        out = process.communicate()[0]
    eventually(lambda: have_ended(children))
    assert "Traceback" not in out
    assert (process.returncode == 1 and "a worker process ended" in out) == (fault == "worker killed")
    resumed = assess(study, store.folder, report=False)
    assert [run["status"] for run in ledger(store)] == ["failed", "complete"]
    assert "cached" in set(resumed.query("SELECT status FROM stage_runs WHERE stage = 'releases'")["status"])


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
