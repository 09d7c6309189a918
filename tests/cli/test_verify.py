import getpass
import hashlib
import shutil

import duckdb
import pytest
from history import ledger, write_network

from pipeqra.flows import assess
from pipeqra.warehouse import schema
from pipeqra.warehouse.engine import WarehouseError
from pipeqra.warehouse.runs import chain
from pipeqra.warehouse.runs.ledger import record_report, stored_files
from support import pipeqra

EDITS = {
    "UPDATE store.place_risk SET individual_risk_per_year = nextafter(individual_risk_per_year, 0)": "place_risk",
    "UPDATE store.zones SET along_m = 'inf'": "rows of zones",
    "DELETE FROM store.verdicts WHERE NOT acceptable": "run 2: rows of verdicts",
    "INSERT INTO store.sections FROM store.sections LIMIT 1": "rows of sections",
    "INSERT INTO store.fn_curve BY NAME SELECT * REPLACE ('x' AS block) FROM store.fn_curve": "belong to no run",
    "UPDATE store.input_places SET population = 1 WHERE place_id = 'V'": "runs 1, 2: rows of input_places",
    "UPDATE ledger.files SET content = content || ' '::BLOB": "stored copy of study.toml",
    "DELETE FROM ledger.files": "stored copy of pipelines.geojson",
    "UPDATE ledger.runs SET user_name = 'someone else' WHERE run_id = 1": "run 1: its ledger rows",
    "UPDATE ledger.run_settings SET value = '0' WHERE run_id = 2 AND name = 'numpy'": "run 2: its ledger rows",
    "UPDATE ledger.stage_runs SET status = 'cached' WHERE run_id = 1": "run 1: its ledger rows",
    "UPDATE ledger.run_blocks SET run_id = 3 - run_id": "run 2: its ledger rows",
    "UPDATE ledger.blocks SET hashed_columns = 'place_id' WHERE table_name = 'place_risk'": "run 1: its ledger rows",
    "DELETE FROM ledger.runs WHERE run_id = 2": "run 2: its ledger rows",
    "DELETE FROM ledger.chain WHERE link = 1": "run 2: its link does not follow",
    "DELETE FROM ledger.chain WHERE link = 2": "run 2: it has ledger rows but no link",
    "CREATE OR REPLACE VIEW main.verdicts AS FROM store.verdicts WHERE acceptable": "view main.verdicts",
    "DROP TABLE ledger.run_files": "tables have been altered",
}


@pytest.fixture
def copy(history, tmp_path):
    return history.copy(tmp_path / "copy")


def edit(warehouse, statement):
    with duckdb.connect(warehouse.path) as connection:
        connection.execute(statement)


def test_the_ledger_says_who_ran_what_with_which_code_and_keeps_each_file_once(history, tmp_path):
    [_, run] = ledger(history.warehouse)
    assert (run["user_name"], run["triggered_by"], len(run["prefect_run"])) == (getpass.getuser(), "python", 36)
    settings = {row["name"]: row["value"] for row in ledger(history.warehouse, "FROM ledger.run_settings")}
    assert (settings["duckdb"], settings["numerics.footprint_nodes"]) == (duckdb.__version__, "24")
    with history.warehouse.reading() as connection:
        for run_id in (1, 2):
            folder = write_network(tmp_path / str(run_id), is_edited=run_id == 2)
            assert stored_files(connection, run_id) == {path.name: path.read_bytes() for path in folder.iterdir()}
    # Four files, of which one was edited.
    assert len(ledger(history.warehouse, "SELECT sha256 FROM ledger.files")) == 5


@pytest.mark.parametrize("statement", EDITS)
def test_an_edit_is_caught_and_named(cli, copy, statement):
    edit(copy, statement)
    status, out, _ = cli("verify", "--warehouse", copy.folder)
    assert (status, EDITS[statement] in out) == (1, True), out


def test_the_real_command_passes_a_whole_run_and_fails_an_edited_one(copy):
    edit(copy, "UPDATE store.verdicts SET acceptable = true")
    assert [pipeqra("verify", run_id, "--warehouse", copy.folder).returncode for run_id in (1, 2)] == [0, 1]


def test_a_seal_kept_elsewhere_catches_a_rewritten_chain(cli, copy):
    kept = ledger(copy, "FROM ledger.chain WHERE link = 2")[0]["seal"]
    assert cli("verify", "--seal", kept, "--warehouse", copy.folder)[0] == 0
    with copy.writing() as connection:
        connection.execute(
            "UPDATE ledger.runs SET host = 'x' WHERE run_id = 2; DELETE FROM ledger.chain WHERE link = 2"
        )
        chain.extend(connection, "run", 2)
    assert cli("verify", "--warehouse", copy.folder)[0] == 0
    assert cli("verify", "--seal", kept, "--warehouse", copy.folder)[0] == 1


def test_a_report_is_known_by_its_hash(cli, copy, tmp_path):
    path = copy.reports_folder / "run-1-en.pdf"
    path.parent.mkdir()
    path.write_bytes(b"%PDF as written")
    record_report(copy, 1, None, path)
    assert ledger(copy, "FROM ledger.reports")[0]["sha256"] == hashlib.sha256(b"%PDF as written").hexdigest()
    sent = shutil.copy(path, tmp_path / "renamed.pdf")
    assert "recorded report of run 1" in cli("verify", "--report", sent, "--warehouse", copy.folder)[1]
    assert cli("verify", 2, "--report", sent, "--warehouse", copy.folder)[0] == 1
    path.write_bytes(b"%PDF retouched")
    assert "run-1-en.pdf is not the report" in cli("verify", "--warehouse", copy.folder)[1]


def test_a_new_run_refuses_to_adopt_edited_rows(history, copy, prefect_api):
    edit(copy, "UPDATE store.place_risk SET individual_risk_per_year = 0")
    with pytest.raises(WarehouseError, match="rows of place_risk have been changed"):
        assess(history.study, copy.folder, report=False)
    assert [run["status"] for run in ledger(copy)] == ["complete", "complete", "failed"]


def test_seals_outlast_a_migration_but_its_new_column_must_stay_empty(cli, copy, monkeypatch):
    script = "ALTER TABLE ledger.runs ADD COLUMN note VARCHAR; ALTER TABLE store.zones ADD COLUMN extra DOUBLE;"
    later = (*schema.migrations(), script)
    monkeypatch.setattr(schema, "migrations", lambda: later)
    columns = schema.tables.__wrapped__()
    monkeypatch.setattr(schema, "tables", lambda: columns)
    assert cli("verify", "--warehouse", copy.folder)[0] == 0
    edit(copy, "UPDATE store.zones SET extra = 1")
    assert "rows of zones" in cli("verify", "--warehouse", copy.folder)[1]


def test_an_old_run_is_recomputed_without_its_study_or_the_cache(cli, copy):
    shutil.rmtree(copy.cache_folder)
    before = copy.path.read_bytes()
    status, out, _ = cli("verify", 1, "--recompute", "--warehouse", copy.folder)
    assert (status, "gives the same results" in out) == (0, True), out
    assert (copy.path.read_bytes(), copy.cache_folder.exists()) == (before, False)


def test_recomputing_catches_results_that_the_inputs_do_not_give(cli, copy):
    """Run 2 is given the inputs of run 1, and sealed anew."""
    with copy.writing() as connection:
        connection.execute("DELETE FROM ledger.run_files WHERE run_id = 2; DELETE FROM ledger.chain WHERE link = 2")
        connection.execute("DELETE FROM ledger.files WHERE sha256 NOT IN (SELECT sha256 FROM ledger.run_files)")
        connection.execute("INSERT INTO ledger.run_files SELECT * REPLACE (2 AS run_id) FROM ledger.run_files")
        chain.extend(connection, "run", 2)
    status, out, _ = cli("verify", "--recompute", "--warehouse", copy.folder)
    assert (status, "place_risk.potential_risk_per_year differs in 2 of 3 rows" in out) == (1, True), out
