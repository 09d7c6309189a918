"""A study's text neither drives the terminal nor becomes a formula, and libraries do not speak to the user."""

import csv
import io
import json
import os
import subprocess
import sys

import pytest

from pipeqra.cli.excel_csv import excel_csv
from pipeqra.flows import Assessment
from support import SITE, write_study

HOSTILE = "Ясное\x1b[2J\x9b31m\u202e"


@pytest.fixture(scope="module")
def run(assessed):
    places = [SITE.point("007", 0, 200, 5, name=HOSTILE), SITE.point("8", 0, 300, 5, name='=HYPERLINK("x";"y")')]
    return assessed(toml=f"name = {json.dumps(HOSTILE)}", pipelines=[SITE.line()], places=places)


def has_controls(text):
    return bool({"\x1b", "\x9b", "\u202e"} & set(text))


def test_no_command_prints_a_names_control_characters(cli, run, warehouse, tmp_path, monkeypatch):
    where = "--warehouse", warehouse.folder
    monkeypatch.setattr("pipeqra.flows.assess", lambda *_, **__: Assessment(run.run_id, warehouse.folder))
    faulty = write_study(tmp_path, f"[parameters]\n{json.dumps(HOSTILE)} = 1", pipelines=[SITE.line()])
    for command in (["run", tmp_path], ["explain", "007", "--run", run.run_id], ["runs"], ["check", faulty]):
        _, out, err = cli(*command, *where)
        assert ("Ясное" in out + err, has_controls(out + err)) == (True, False), command


def test_plain_csv_and_json_keep_every_character(cli, run, warehouse):
    ask = (
        "query",
        "SELECT name FROM input_places ORDER BY place_id",
        "--warehouse",
        warehouse.folder,
        "--run",
        run.run_id,
    )
    assert cli(*ask, "--format", "csv")[1] == f'name\n{HOSTILE}\n"=HYPERLINK(""x"";""y"")"\n'
    assert json.loads(cli(*ask, "--format", "json")[1])[0] == {"name": HOSTILE}


def test_csv_for_excel_has_a_mark_semicolons_and_decimal_commas(cli, run, warehouse, tmp_path):
    sql = "SELECT place_id, name, -1.5e-6::DOUBLE AS risk, NULL AS none FROM input_places ORDER BY place_id"
    ask = "query", sql, "--warehouse", warehouse.folder, "--run", run.run_id, "--format", "excel-csv"
    expected = (
        '\ufeff"place_id";"name";"risk";"none"\r\n'
        '"\'007";"Ясное [2J 31m ";-1,5e-06;\r\n'
        '"8";"\'=HYPERLINK(""x"";""y"")";-1,5e-06;\r\n'
    )
    assert cli(*ask)[1] == expected
    assert cli(*ask, "--out", tmp_path / "rows.csv")[0] == 0
    assert (tmp_path / "rows.csv").read_bytes() == expected.encode()


@pytest.mark.parametrize("separator", [";", ","])
@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-1+1", "@A1", "\t=1", "\r=1", " =1", "a\n=1", "a;=1", "a,=1", '",=1', "＝1"]
)
def test_no_cell_for_excel_starts_a_formula_whichever_separator_excel_uses(text, separator):
    written = excel_csv([text, text], [[text, text]]).decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(written, newline=""), delimiter=separator))
    assert len(rows) == 2
    assert not [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+-@＝"))]


@pytest.mark.parametrize(
    ("text", "cell"), [("1.2", "'1.2"), ("3-1", "'3-1"), ("1e5", "'1e5"), ("12", "12"), ("1а", "1а")]
)
def test_an_id_that_excel_would_take_for_a_date_or_another_number_is_marked_as_text(text, cell):
    assert excel_csv([text], []) == f'\ufeff"{cell}"\r\n'.encode()


def test_libraries_warnings_and_logs_do_not_reach_the_user(tmp_path):
    script = """
import logging, warnings
from pipeqra.cli.app import app, main

@app.command()
def noisy():
    from pipeqra.flows.runtime.server import configure
    configure("home")
    import prefect.main
    warnings.warn("a library's warning")
    logging.getLogger("weasyprint").warning("a library's log")
    logging.getLogger("pipeqra.own").warning("our\\x1b own")

main()
"""
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "PYTHONWARN"))}
    command = [sys.executable, "-c", script, "noisy"]
    done = subprocess.run(command, cwd=tmp_path, env=plain | {"PIPEQRA_DEBUG": ""}, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "Warning: our  own\n")
