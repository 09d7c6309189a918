import csv
import io
import json
import subprocess
import sys

import pytest

from support import SITE, pipeqra, write_study


@pytest.fixture
def run(assessed):
    return assessed(pipelines=[SITE.line("Линия")], places=[SITE.point("007", 0, 200)])


def test_init_writes_a_study_that_checks_and_never_overwrites(cli, tmp_path):
    assert cli("init", tmp_path / "new")[0] == 0
    status, out, _ = cli("check", tmp_path / "new")
    assert (status, "no faults" in out) == (0, True)
    (tmp_path / "new" / "study.toml").write_text("# mine")
    assert cli("init", tmp_path / "new")[0] == 2
    assert (tmp_path / "new" / "study.toml").read_text() == "# mine"
    assert "did you mean 'gas'" in cli("init", tmp_path / "other", "--example", "gaz")[2]


@pytest.mark.parametrize("command", ["check", "run"])
def test_bad_input_exits_2_lists_every_fault_and_leaves_the_warehouse(cli, tmp_path, run, warehouse, command):
    before = warehouse.path.read_bytes()
    write_study(tmp_path, pipelines=[SITE.line(soil="mud")], places="id,population,latitude,longitude\n1,many,56,50\n")
    status, out, err = cli(command, tmp_path, "--warehouse", warehouse.folder)
    assert (status, out) == (2, "")
    assert "pipelines.geojson, row 1, column soil" in err
    assert "places.csv, row 2, column population" in err
    assert warehouse.path.read_bytes() == before


def test_run_closes_with_a_summary_and_no_log_lines_and_exits_3_if_asked(tmp_path, prefect_api):
    write_study(
        tmp_path / "s", pipelines=[SITE.line(status="designed")], places=[SITE.point("P", 0, 200, name="[red]Ясное")]
    )
    done = pipeqra("run", "s", "--no-report", "--fail-on-exceed", cwd=tmp_path)
    assert done.returncode == 3, done.stderr
    assert "NOT ACCEPTABLE" in done.stdout
    assert "[red]Ясное" in done.stdout
    assert "zones" in done.stderr
    assert "INFO" not in done.stderr + done.stdout
    assert (tmp_path / ".pipeqra" / "warehouse.duckdb").is_file()


def test_query_in_each_format(cli, run, warehouse):
    ask = ("query", "SELECT subject_id, value, acceptable FROM verdicts", "--warehouse", warehouse.folder)
    value = run.potentials()["007"]
    assert json.loads(cli(*ask, "--format", "json")[1]) == [{"subject_id": "007", "value": value, "acceptable": True}]
    assert list(csv.reader(io.StringIO(cli(*ask, "--format", "csv")[1])))[1] == ["007", repr(value), "true"]
    assert cli(*ask, "--run", run.run_id)[1].splitlines()[2].split() == ["007", f"{value:.6g}", "true"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["query", "SELEC 1"], "syntax error"),
        (["query", "SELECT 1", "--run", "nine"], "no run nine"),
        (["verify", "nine"], "no run nine"),
        (["diff", "1", "0"], "no run 0"),
        (["explain", "07"], "did you mean '007'"),
        (["report", "--pipeline", "Линя"], "did you mean 'Линия'"),
    ],
)
def test_a_request_with_no_answer_exits_2(cli, run, warehouse, arguments, words):
    status, _, err = cli(*arguments, "--warehouse", warehouse.folder)
    assert (status, words in err) == (2, True)


@pytest.mark.parametrize(
    "command", [["runs"], ["report"], ["query", "SELECT 1"], ["verify"], ["diff", 1, 2], ["explain", "P"], ["prune"]]
)
def test_reading_a_warehouse_that_is_not_there_creates_none(cli, tmp_path, command):
    status, _, err = cli(*command, "--warehouse", tmp_path / "absent")
    assert (status, "no warehouse" in err, (tmp_path / "absent").exists()) == (2, True, False)


def test_runs_and_parameters(cli, run, warehouse):
    latest = json.loads(cli("runs", "--warehouse", warehouse.folder, "--format", "json")[1])[-1]
    assert (latest["run_id"], latest["status"], latest["limits_exceeded"]) == (run.run_id, "complete", 0)
    listed = {row["name"]: row for row in json.loads(cli("parameters", "--format", "json")[1])}
    assert (listed["harm.probit_slope"]["value"], listed["harm.probit_slope"]["grade"]) == (2.56, "published")


def test_the_commands_that_only_read_import_no_prefect():
    script = (
        "import sys, pipeqra.cli.app, pipeqra.report.formats.pdf, pipeqra.warehouse.queries, "
        "pipeqra.flows.audit.explanation, pipeqra.flows.audit.recomputation; print('prefect' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
