"""`serve` in a real process, with its own Prefect server. The sixth field of a cron expression is the second."""

import asyncio
import itertools
import os
import shutil
import signal
import socket
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from unittest import mock

import httpx
import pytest
from history import (
    PATIENCE_S,
    eventually,
    have_ended,
    ledger,
    offspring,
    read_until,
    results,
    started,
    tasks,
    write_network,
)

from pipeqra.flows import schedule
from pipeqra.tasks.engine.shards import shard_of
from pipeqra.warehouse.audit.verification import verify
from pipeqra.warehouse.runs.journal import enter_abandoned
from support import pipeqra

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs signals")

OFTEN = "* * * * * */2"
FAR_OFF = f"0 0 1 {(datetime.now(UTC) + timedelta(days=200)).month} *"


@contextmanager
def serving(study, store, *options, password=None, **environment):
    command = "serve", study, "--warehouse", store.folder, "--port", 0, *options
    environment |= {"PREFECT_API_URL": ""} | ({"PREFECT_SERVER_API_AUTH_STRING": password} if password else {})
    with started(*command, environment=environment) as process:
        url = read_until(process, "Prefect: ").removeprefix("Prefect: ")
        auth = password and tuple(password.split(":"))
        with httpx.Client(base_url=url, auth=auth, trust_env=False, follow_redirects=True, timeout=PATIENCE_S) as api:
            yield process, api


def post(api, path, body=None):
    """As Prefect's own clients do, ask again while the server's database is busy."""
    answer = eventually(lambda: (found := api.post(f"/api/{path}", json=body)).status_code != 503 and found)
    return answer.raise_for_status().json()


def listed(api, what):
    return post(api, f"{what}/filter")


def edit(study):
    """In one step, as a run may be reading the study."""
    (write_network(study.with_name("edited"), is_edited=True) / "pipelines.geojson").replace(
        study / "pipelines.geojson"
    )


@pytest.mark.slow
def test_a_schedule_fires_behind_a_password_and_after_an_edit_recomputes_one_shard_and_the_totals(history, tmp_path):
    study, store = write_network(tmp_path / "study"), history.before_the_edit(tmp_path / "warehouse")
    options = "--cron", OFTEN, "--timezone", "Asia/Omsk", "--no-report"
    with serving(study, store, *options, password="engineer:secret") as (process, api):
        assert api.post("/api/deployments/filter", auth=None).status_code == 401
        assert api.post("/api/deployments/filter", auth=("engineer", "guess")).status_code == 401
        assert api.post("/api/deployments/filter", headers={"Origin": "https://other.example"}).status_code == 403
        assert api.get("/", headers={"Host": "other.example"}).status_code == 403
        assert api.base_url.host == "127.0.0.1"
        assert "<html" in api.get("/").text
        assert "0 computed" in read_until(process, "Run 2: acceptable")
        edit(study)
        edited = int(read_until(process, "NOT ACCEPTABLE").split()[1].rstrip(":"))
        [note] = eventually(lambda: [a for a in listed(api, "artifacts") if f"Run {edited}:" in a["description"]])
        zones = [[s["schedule"]["timezone"] for s in d["schedules"]] for d in listed(api, "deployments")]
        # The schedule is faster than the runs: those that pile up are dropped.
        eventually(lambda: post(api, "flow_runs/count", {"flow_runs": {"state": {"type": {"any_": ["CANCELLED"]}}}}))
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
    runs = ledger(store)[1:]
    assert {run["triggered_by"] for run in runs} == {"schedule"}
    assert all(a["finished_at"] <= b["started_at"] for a, b in itertools.pairwise(runs))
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

    # Each start finds the schedule as the last stop left it, and is stopped in the middle of a run: one that cannot
    # end first, as the database is held.
    for stop in (signal.SIGKILL, signal.SIGTERM):
        shutil.rmtree(store.cache_folder)
        with (
            store.reading(),
            serving(study, store, "--cron", OFTEN, "--no-report", PIPEQRA_WAIT_S=str(PATIENCE_S)) as (process, api),
        ):
            eventually(lambda: list(store.cache_folder.glob("stages/*.json")), every_s=0.01)
            children = offspring(process)
            process.send_signal(stop)
            process.wait()
            eventually(lambda: have_ended(children))  # noqa: B023
    enter_abandoned(store)
    assert [run["status"] for run in ledger(store)][:4] == ["complete", "failed", "complete", "failed"]
    assert (len(ledger(store)), verify(store).changes) == (5, [])


@pytest.mark.slow
def test_a_server_that_schedules_nothing_ends_the_command_with_an_error(history, tmp_path, prefect_api):
    """The session's server has no scheduler, as one whose scheduler has failed."""
    arguments = "serve", history.study, "--cron", "0 3 * * *", "--warehouse", tmp_path
    with started(*arguments, environment={"PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "0.1"}) as process:
        said, _ = process.communicate(timeout=PATIENCE_S)
    assert (process.returncode, "schedules no run" in said, "Traceback" in said) == (1, True, False)


@pytest.mark.parametrize(("cron", "is_paused"), [("0 3 * * *", True), (FAR_OFF, False)], ids=["paused", "far off"])
def test_no_run_is_expected_of_a_schedule_that_is_paused_or_beyond_the_schedulers_reach(prefect_url, cron, is_paused):
    from prefect import get_client, settings
    from prefect.client.orchestration import PrefectClient
    from prefect.client.schemas.actions import DeploymentScheduleCreate
    from prefect.client.schemas.schedules import CronSchedule

    async def watch():
        async with get_client() as client:
            plan = [DeploymentScheduleCreate(schedule=CronSchedule(cron=cron), active=not is_paused)]
            flow = await client.create_flow_from_name("watched")
            deployment = await client.create_deployment(flow, f"paused-{is_paused}", schedules=plan)
        looks, ask = itertools.count(1), PrefectClient.get_scheduled_flow_runs_for_deployments

        async def counted(*arguments):
            if next(looks) > 2 * schedule.MISSED_ROUNDS:
                raise asyncio.CancelledError
            return await ask(*arguments)

        with mock.patch.object(PrefectClient, "get_scheduled_flow_runs_for_deployments", counted):
            await schedule._until_unscheduled(deployment, cron, "UTC")

    quick = {settings.PREFECT_API_URL: prefect_url, settings.PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS: 0.01}
    with settings.temporary_settings(quick), pytest.raises(asyncio.CancelledError):
        asyncio.run(watch())


@pytest.mark.parametrize("password", ["", "инженер:пароль"])
def test_a_password_that_prefect_cannot_check_is_refused(cli, history, tmp_path, monkeypatch, password):
    monkeypatch.setenv("PREFECT_SERVER_API_AUTH_STRING", password)
    status, _, err = cli("serve", history.study, "--cron", OFTEN, "--port", 0, "--warehouse", tmp_path)
    assert (status, "NAME:PASSWORD" in err) == (2, True)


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
