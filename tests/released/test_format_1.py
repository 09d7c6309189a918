"""A warehouse that release 0.1.0 wrote: one run of a gas line and an oil line, and one report of it.

What it must hold is read from the file by DuckDB alone, before the product opens it.
"""

import csv
import io
import lzma
from pathlib import Path

import duckdb
import pytest
from pypdf import PdfReader

from pipeqra.flows import Assessment
from pipeqra.warehouse import schema
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.runs.ledger import stored_files
from support import run_stages

RISKS = "SELECT place_id, individual_risk_per_year FROM place_risk ORDER BY ALL"


@pytest.fixture
def old(tmp_path):
    warehouse = Warehouse(tmp_path / "old")
    warehouse.folder.mkdir()
    warehouse.path.write_bytes(lzma.decompress(Path(__file__).with_name("format_1.duckdb.xz").read_bytes()))
    return warehouse


def read(warehouse, query):
    with duckdb.connect(warehouse.path, read_only=True) as connection:
        return connection.execute(query).fetchall()


def test_it_is_migrated_with_every_row_and_seal_as_they_were(old, cli):
    assert read(old, "FROM ledger.format") == [(1,)]
    tables = read(old, "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'store'")
    columns = "SELECT list(column_name) FROM duckdb_columns() WHERE schema_name = 'main' AND table_name = '{}'"
    with duckdb.connect(old.path, read_only=True) as connection:
        before = {}
        for [table] in tables:
            [(names,)] = connection.execute(columns.format(table)).fetchall()
            query = f"SELECT COLUMNS({names}) FROM {table} ORDER BY ALL"
            before[query] = connection.execute(query).fetchall()
    [(seal,)] = read(old, "SELECT seal FROM ledger.chain WHERE kind = 'run'")

    status, out, _ = cli("verify", "--warehouse", old.folder, "--seal", seal)
    assert (status, "The chain is whole (links: 2)" in out) == (0, True), out
    with old.writing():
        pass
    assert read(old, "FROM ledger.format") == [(schema.current_version(),)]
    assert sum(map(bool, before.values())) > 30
    with old.reading() as connection:
        for query, rows in before.items():
            assert connection.execute(query).fetchall() == rows, query
    assert Assessment(1, old.folder).seal == seal
    assert cli("verify", "--warehouse", old.folder, "--seal", seal)[0] == 0


def test_an_edit_made_before_the_migration_is_still_caught(old, cli):
    with duckdb.connect(old.path) as connection:
        connection.execute("UPDATE store.place_risk SET individual_risk_per_year = 0")
    status, out, _ = cli("verify", "--warehouse", old.folder)
    assert (status, "rows of place_risk" in out) == (1, True), out


def test_it_answers_the_reading_commands(old, cli, tmp_path):
    risks, where = read(old, RISKS), ("--warehouse", old.folder)
    _, *rows = csv.reader(io.StringIO(cli("query", RISKS, "--format", "csv", *where)[1]))
    assert {place: float(risk) for place, risk in rows} == pytest.approx(dict(risks))
    assert "Invented corridor" in cli("runs", "--format", "csv", *where)[1]
    assert "Ясное" in cli("explain", "farm", *where)[1]
    assert cli("export", "--out", tmp_path / "run.xlsx", *where)[0] == 0


def test_its_stored_study_runs_again_and_is_compared_with_the_old_run(old, cli, tmp_path):
    """The gas fire has changed since the release, so the risk moves; the one input that is edited is named."""
    [(_, farm), _] = read(old, RISKS)
    study = tmp_path / "corridor"
    study.mkdir()
    with old.reading() as connection:
        for name, content in stored_files(connection, 1).items():
            (study / name).write_bytes(content.replace("Ясное,4,".encode(), "Ясное,7,".encode()))
    new = run_stages(study, old)
    status, out, _ = cli("diff", 1, new.run_id, "--format", "csv", "--warehouse", old.folder)
    changes = list(csv.DictReader(io.StringIO(out)))
    assert status == 0
    assert [(float(c["before"]), float(c["after"])) for c in changes if c["item"] == "population"] == [(4, 7)]
    moved = [c for c in changes if "farm" in c["subject"] and c["item"] == "individual_risk_per_year"]
    assert [float(c["before"]) for c in moved] == pytest.approx([farm])
    assert cli("verify", "--warehouse", old.folder)[0] == 0


def test_it_is_reported(old, cli, tmp_path):
    pdf = tmp_path / "old.pdf"
    status, _, error = cli("report", "--warehouse", old.folder, "--lang", "en", "--out", pdf)
    assert status == 0, error
    text = " ".join(page.extract_text() for page in PdfReader(pdf).pages[:4])
    assert "Invented corridor" in text
    assert "Ясное" in text
    assert cli("verify", "--warehouse", old.folder, "--report", pdf)[0] == 0
