"""`serve` in a real process, with its own Prefect server. The sixth field of a cron expression is the second."""

import os
import shutil
import signal
import socket
from contextlib import contextmanager
from itertools import pairwise

import httpx
import pytest
from history import eventually, have_ended, ledger, offspring, read_until, results, started, tasks, write_network

from pipeqra.tasks.shards import shard_of
from pipeqra.warehouse.verification import verify
from support import pipeqra

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs signals")

OFTEN = "* * * * * */2"


@contextmanager
def serving(study, store, *options):
    command = "serve", study, "--warehouse", store.folder, "--port", 0, *options
    with started(*command, environment={"PREFECT_API_URL": ""}) as process:
        url = read_until(process, "Prefect: ").removeprefix("Prefect: ")
        with httpx.Client(base_url=url, trust_env=False, follow_redirects=True, timeout=120) as api:
            yield process, api


def post(api, path, body=None):
    """As Prefect's own clients do, ask again while the server's database is busy."""
    answer = eventually(lambda: (found := api.post(f"/api/{path}", json=body)).status_code != 503 and found)
    return answer.raise_for_status().json()


def listed(api, what):
    return post(api, f"{what}/filter")


def test_a_schedule_fires_and_after_an_edit_recomputes_one_shard_and_the_totals(history, tmp_path):
    study, store = write_network(tmp_path / "study"), history.before_the_edit(tmp_path / "warehouse")
    with serving(study, store, "--cron", OFTEN, "--timezone", "Asia/Omsk", "--no-report") as (process, api):
        assert api.base_url.host == "127.0.0.1"
        assert "<html" in api.get("/").text
        assert "0 computed" in read_until(process, "Run 2: acceptable")
        write_network(study, is_edited=True)
        edited = int(read_until(process, "NOT ACCEPTABLE").split()[1].rstrip(":"))
        [note] = eventually(lambda: [a for a in listed(api, "artifacts") if f"Run {edited}:" in a["description"]])
        zones = [[s["schedule"]["timezone"] for s in d["schedules"]] for d in listed(api, "deployments")]
        states = {run["state_type"] for run in listed(api, "flow_runs")}
        children = offspring(process)
        process.send_signal(signal.SIGTERM)
        assert "Traceback" not in process.communicate()[0]
    assert process.returncode == 0
    eventually(lambda: have_ended(children))

    assert shard_of("gas", "A", 16) != shard_of("gas", "B", 16)
    assert {shard for _, shard in tasks(store, edited, "computed")} == {shard_of("gas", "B", 16), "network"}
    assert results(store, edited) == results(history.warehouse, 2)
    assert "| place P | individual_risk_public | met | exceeded |" in note["data"]
    assert sorted(zones) == [[], ["Asia/Omsk"]]
    # The schedule is faster than the runs: those that piled up were dropped, and none overlapped.
    assert "CANCELLED" in states
    runs = ledger(store)[1:]
    assert {run["triggered_by"] for run in runs} == {"schedule"}
    assert all(a["finished_at"] <= b["started_at"] for a, b in pairwise(runs))
    assert verify(store).changes == []


@pytest.mark.slow
def test_runs_on_demand_a_faulty_study_and_every_way_of_stopping(history, tmp_path):
    study, store = write_network(tmp_path / "study"), history.before_the_edit(tmp_path / "warehouse")

    def ask(api, flow, **parameters):
        [flow_id] = [known["id"] for known in listed(api, "flows") if known["name"] == flow]
        [found] = [known["id"] for known in listed(api, "deployments") if known["flow_id"] == flow_id]
        post(api, f"deployments/{found}/create_flow_run", {"parameters": parameters})

    with serving(study, store, "--cron", "0 0 29 2 *") as (process, api):
        second = pipeqra("serve", study, "--cron", OFTEN, "--warehouse", store.folder)
        assert (second.returncode, "another `pipeqra serve`" in second.stderr) == (1, True)
        ask(api, "report", pipeline_id="A", lang="en")
        assert read_until(process, "Report: ").endswith("run-1-A-en.pdf")
        (study / "sections.csv").write_text("pipeline_id,from_km,to_km\nA,two,4\n")
        ask(api, "assess")
        read_until(process, "Error: sections.csv, row 2")
        assert [(run["status"], run["triggered_by"]) for run in ledger(store)[1:]] == [("failed", "prefect")]
        write_network(study, is_edited=True)
        ask(api, "assess")
        assert "run-3" in read_until(process, "Report: ")
        children = offspring(process)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[0]
    eventually(lambda: have_ended(children))

    # Each start finds the schedule as the last stop left it, and is stopped in the middle of a run.
    for stop in (signal.SIGKILL, signal.SIGTERM):
        shutil.rmtree(store.cache_folder)
        with serving(study, store, "--cron", OFTEN, "--no-report") as (process, api):
            eventually(lambda: list(store.cache_folder.glob("stages/*.json")), every_s=0.01)
            children = offspring(process)
            process.send_signal(stop)
            process.wait()
        eventually(lambda: have_ended(children))  # noqa: B023
    assert [run["status"] for run in ledger(store)][:4] == ["complete", "failed", "complete", "failed"]
    assert (len(ledger(store)), verify(store).changes) == (5, [])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--cron", "daily"], "expected a cron expression"),
        (["--cron", "0 0 31 2 *"], "names some time"),
        (["--cron", "0 3 * * *", "--timezone", "Moscow"], "unknown time zone"),
    ],
)
def test_a_bad_schedule_is_refused_before_anything_is_made(cli, history, tmp_path, options, words):
    status, _, err = cli("serve", history.study, "--warehouse", tmp_path / "new", *options)
    assert (status, words in err, (tmp_path / "new").exists()) == (2, True, False)


def test_a_port_in_use_is_named(cli, history, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, _, err = cli("serve", history.study, "--cron", OFTEN, "--port", port, "--warehouse", tmp_path)
    assert (status, f"port {port} is in use" in err) == (1, True)
