import subprocess
import sys

import duckdb
import pandas as pd
import pytest

from pipeqra.warehouse import schema
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.engine import RequestError, WarehouseError, scratch
from support import ROOT, SITE

# The result tables that users' scripts rely on.
CONTRACT = {
    "pipeline_risk": "pipeline_id length_km accidents_per_year collective_risk_per_year expected_damage_rub_per_year",
    "sections": "pipeline_id from_km to_km accidents_per_1000km_year",
    "scenarios": "pipeline_id from_km to_km scenario probability",
    "releases": "pipeline_id km scenario mass_kg pumped_kg drained_kg",
    "zones": "pipeline_id km scenario effect level along_m across_m",
    "place_risk": "place_id potential_risk_per_year individual_risk_per_year collective_risk_per_year",
    "fn_curve": "scope deaths frequency_per_year",
    "verdicts": "subject_id criterion value limit_value acceptable",
}


@pytest.fixture(scope="module")
def run(assessed):
    return assessed(pipelines=[SITE.line("x'); DROP TABLE ledger.runs; --")], places=[SITE.box("P", 0, 0, 99, 99, 9)])


@pytest.mark.parametrize("table", CONTRACT)
def test_a_result_table_has_its_promised_columns(run, table):
    rows = run.query(f"FROM {table}")
    assert set(CONTRACT[table].split()) <= set(rows.columns)
    assert set(rows["variant"]) == {"base"}


def test_an_earlier_run_keeps_its_results_and_plain_duckdb_sees_the_latest(run, assessed, warehouse):
    assessed(pipelines=[SITE.line("later")])
    assert run.one("SELECT pipeline_id FROM pipeline_risk") == "x'); DROP TABLE ledger.runs; --"
    with duckdb.connect(warehouse.path, read_only=True) as connection:
        assert connection.execute("SELECT pipeline_id FROM pipeline_risk").fetchall() == [("later",)]


@pytest.mark.parametrize(
    "sql", ["DELETE FROM ledger.runs", "SELECT 1; SELECT 2", "FROM read_text('{path}')", "FROM absent"]
)
def test_a_query_reads_the_warehouse_and_nothing_else(run, sql):
    with pytest.raises(RequestError):
        run.query(sql.format(path=__file__))


def test_a_newer_format_is_refused(tmp_path):
    newer = Warehouse(tmp_path)
    newer.prepare()
    with newer.writing() as connection:
        connection.execute("UPDATE ledger.format SET version = version + 1")
    with pytest.raises(WarehouseError, match="newer pipeqra"):
        newer.prepare()


def test_a_migration_is_applied_on_opening_and_keeps_the_rows(tmp_path, monkeypatch):
    old = Warehouse(tmp_path)
    old.prepare()
    with old.writing() as connection:
        connection.execute("INSERT INTO store.study_details VALUES ('b', 'name', 'kept')")
    later = (*schema.migrations(), "ALTER TABLE store.study_details ADD COLUMN note VARCHAR DEFAULT 'new';")
    monkeypatch.setattr(schema, "migrations", lambda: later)
    with old.reading(needs_run=False) as connection:
        assert connection.execute("SELECT value, note FROM store.study_details").fetchall() == [("kept", "new")]
        assert connection.execute("SELECT note FROM study_details").fetchall() == []


def test_a_database_held_by_another_program_is_waited_for_then_named(tmp_path):
    held = Warehouse(tmp_path, patience_s=0.3)
    held.prepare()
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    with subprocess.Popen(
        [sys.executable, "-c", script, held.path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        with pytest.raises(WarehouseError, match="held open by another program"):
            held.prepare()
    held.prepare()


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_a_result_that_is_no_number_is_never_stored(tmp_path, value):
    rows = pd.DataFrame({"scope": ["L"], "deaths": [1], "frequency_per_year": [value]})
    with scratch() as connection, pytest.raises(ValueError, match=r"a result is (missing|infinite)"):
        Cache(tmp_path).put(connection, "fn_curve", rows)


def test_the_manual_names_every_result_table():
    manual = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    assert [name for name in schema.tables() if f"`{name}`" not in manual and not name.startswith("input_")] == []
