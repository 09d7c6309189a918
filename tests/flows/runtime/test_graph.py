"""What Prefect's server hears of a run: its graph, its cache hits and its logs."""

import json
import shutil
import threading

import pytest
from history import PATIENCE_S, SETTINGS, eventually, ledger, write_network

from pipeqra.flows import assess
from pipeqra.flows.runtime.server import configure, temporary_server
from pipeqra.tasks.engine.shards import shard_of
from pipeqra.tasks.engine.stage import Stage
from pipeqra.tasks.running.work import Work
from pipeqra.warehouse.database import Warehouse
from support import SITE, run_stages, write_study

A, B = (shard_of("gas", name, 16) for name in "AB")


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    """A server that keeps the records of tasks, as one that stays up does."""
    home = tmp_path_factory.mktemp("recording")
    configure(home)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_ENABLED", "true")
        patch.setenv("PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL", "1")
        with temporary_server(home) as found:
            from prefect.events.worker import EventsWorker

            # The worker keeps to the first server that it was given, which may be that of the other tests.
            EventsWorker.drain_all()
            patch.setenv("PREFECT_API_URL", found)
            yield found


class Heard:
    """The warehouse's latest run, once the server has the end of it."""

    def __init__(self, url, store):
        import httpx

        run = ledger(store, "FROM ledger.runs ORDER BY run_id")[-1]
        self.rows = ledger(store, f"FROM ledger.stage_runs WHERE run_id = {run['run_id']}")
        self._ids = {"any_": [run["prefect_run"]]}
        self._post = lambda path, query: httpx.post(f"{url}/{path}/filter", json=query).raise_for_status().json()
        self.tasks = eventually(self._ended)

    def _ended(self):
        found = self._post("task_runs", {"task_runs": {"flow_run_id": self._ids}})
        ended = {task["name"] + task["id"]: task for task in found if task["state_type"] in ("COMPLETED", "FAILED")}
        return len(ended) >= len(self.rows) and list(ended.values())

    def named(self, state):
        return sorted(task["name"] for task in self.tasks if task["state_name"] == state)

    def edges(self):
        names = {task["id"]: task["name"] for task in self.tasks}
        inputs = [(task["name"], own) for task in self.tasks for own in task["task_inputs"].values()]
        return {(names[before["id"]], name) for name, own in inputs for before in own}

    def log(self, last_words):
        """Each line's task, level and text."""

        def lines():
            found = self._post("logs", {"logs": {"flow_run_id": self._ids}})
            return any(last_words in line["message"] for line in found) and found

        names = {task["id"]: task["name"] for task in self.tasks}
        return [(names.get(line["task_run_id"]), line["level"], line["message"]) for line in eventually(lines)]


@pytest.fixture(scope="module")
def first(url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    study, store = write_network(folder / "study"), Warehouse(folder / "warehouse")
    (study / "notes.csv").write_text("a,b\n1,2\n")
    assess(study, store.folder, report=False)
    return study, store


@pytest.fixture
def copied(first, tmp_path):
    return shutil.copytree(first[0], tmp_path / "study"), Warehouse(shutil.copytree(first[1].folder, tmp_path / "w"))


def test_a_task_follows_the_tasks_whose_tables_it_reads_and_no_other_shard(url, first):
    heard = Heard(url, first[1])
    edges = heard.edges()
    assert len(heard.named("Completed")) == len(heard.rows)
    for shard in (A, B):
        assert {before for before, after in edges if after == f"scenarios {shard}"} == {
            f"hazards {shard}",
            f"frequency {shard}",
        }
        assert {(f"releases {shard}", f"zones {shard}"), (f"risk {shard}", "risk network")} <= edges
        assert (f"frequency {shard}", f"zones {shard}") not in edges
    assert ("risk network", "acceptance network") in edges
    assert not [edge for edge in edges if {name.split()[1] for name in edge} == {A, B}]


def test_one_shard_goes_to_its_end_while_another_is_held_at_its_start(url, first, tmp_path, monkeypatch):
    do, passed = Work.do, threading.Event()

    def hold(work):
        if work.title == f"hazards {A}":
            assert passed.wait(PATIENCE_S)
        do(work)
        if work.title == f"risk {B}":
            passed.set()

    monkeypatch.setenv("PIPEQRA_CORES", "2")
    monkeypatch.setattr(Work, "do", hold)
    steps = []
    assess(first[0], tmp_path, report=False, progress=lambda step, *_: steps.append(step))
    assert list(dict.fromkeys(steps))[2:] == [
        *("hazards", "frequency", "scenarios", "releases", "zones", "casualties", "damage", "risk", "acceptance"),
        "recording",
    ]
    blocks = "SELECT block FROM ledger.shown_blocks ORDER BY ALL"
    assert ledger(Warehouse(tmp_path), blocks) == ledger(first[1], blocks)


def test_what_is_not_computed_is_cached_whatever_became_of_prefects_records(url, copied):
    study, store = copied
    keys = {f"{row['stage']} {row['shard']}": row["key"] for row in ledger(store, "FROM ledger.stage_runs")}
    records = {name: store.cache_folder / "prefect" / key for name, key in keys.items()}
    assert all(path.is_file() for path in records.values())
    records[f"hazards {A}"].unlink()
    records[f"frequency {A}"].write_text("{ damaged")
    # A sound record of other rows, and a sound record of rows that have gone.
    shutil.copy(records[f"casualties {B}"], records[f"casualties {A}"])
    manifest = json.loads((store.cache_folder / "stages" / f"{keys[f'damage {B}']}.json").read_text())
    [lost] = [block["id"] for block in manifest["blocks"] if block["table"] == "point_damage"]
    (store.cache_folder / "blocks" / f"point_damage-{lost}.parquet").unlink()
    assess(study, store.folder, report=False)
    heard = Heard(url, store)
    assert (heard.named("Completed"), len(heard.named("Cached"))) == ([f"damage {B}"], len(heard.rows) - 1)
    assert [(row["stage"], row["shard"]) for row in heard.rows if row["status"] == "computed"] == [("damage", B)]
    blocks = "SELECT block FROM ledger.run_blocks WHERE run_id = {} ORDER BY ALL"
    assert ledger(store, blocks.format(2)) == ledger(store, blocks.format(1))


def test_joined_lines_and_variants_get_the_keys_that_they_get_stage_by_stage(url, tmp_path):
    """The stages are first run one after another without Prefect, so the flow must find every one in the cache."""
    lines = [SITE.line("A", [(-2000, 0), (0, 0)]), SITE.line("B", [(0, 0), (2000, 0)])]
    measures = "pipeline_id,kind,from_km,to_km,variant\nB,casing,0,1,v\n"
    study = write_study(tmp_path / "s", SETTINGS, pipelines=lines, places=[SITE.point("P", 0, 200)], measures=measures)
    store = Warehouse(tmp_path / "warehouse")
    store.prepare()
    assert run_stages(study, store).one("SELECT count(*) FROM input_joints")
    assess(study, store.folder, report=False)
    heard, keys = Heard(url, store), "SELECT stage, shard, key FROM ledger.stage_runs WHERE run_id = {}"
    assert (ledger(store, keys.format(2)), heard.named("Completed")) == (ledger(store, keys.format(1)), [])
    assert {
        (f"frequency v/{B}", f"scenarios v/{B}"),
        (f"zones {B}", f"zones v/{B}"),
        (f"risk v/{A}", "risk v/network"),
        ("acceptance network", "acceptance v/network"),
    } <= heard.edges()


def test_the_log_has_each_stage_and_the_warnings(url, first):
    heard = Heard(url, first[1])
    log = heard.log("Recorded as run 1")
    assert sorted(name for name, _, text in log if "computed in" in text) == heard.named("Completed")
    warnings = ledger(first[1], "FROM warnings")
    assert "unused_file" in {row["code"] for row in warnings}
    expected = sorted(f"{row['message_en']} [{row['code']}]" for row in warnings)
    assert sorted(text for _, level, text in log if level == 30) == expected


def test_the_log_has_the_error_of_a_failed_run_and_the_console_has_nothing(url, copied, monkeypatch, capfd):
    study, store = copied
    next(store.cache_folder.glob("blocks/place_risk-*")).unlink()
    monkeypatch.setattr(Stage, "run", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        assess(study, store.folder, report=False)
    heard = Heard(url, store)
    assert heard.named("Failed") == ["risk network"]
    # Those forms of the last stage that read no risk may have ended before the failure.
    forms = ledger(store, "FROM ledger.stage_runs WHERE run_id = 1 AND stage = 'acceptance' AND shard = 'network'")
    assert heard.named("Cached").count("acceptance network") < len(forms)
    log = heard.log("Flow run encountered an exception")
    assert {name for name, level, text in log if level == 40 and "Traceback" in text} == {"risk network", None}
    assert (f"zones {A}", True) in {(name, "taken from the cache" in text) for name, _, text in log}
    assert capfd.readouterr() == ("", "")


def test_a_stage_that_the_flow_leaves_out_is_not_passed_over(url, copied, monkeypatch):
    monkeypatch.setattr("pipeqra.flows.assessment.nine_stages", lambda graph, wave: graph.submit("hazards", wave))
    with pytest.raises(AssertionError, match="every stage"):
        assess(copied[0], copied[1].folder, report=False)
