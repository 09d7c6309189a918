import pytest
from history import ledger, results, tasks

from pipeqra.flows import assess
from pipeqra.warehouse.audit.verification import verify
from support import pipeqra

pytestmark = pytest.mark.usefixtures("prefect_api")


def size(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


@pytest.mark.slow
@pytest.mark.parametrize("is_by_command", [False, True])
def test_ten_unchanged_runs_add_less_than_a_tenth_or_2_mb(history, tmp_path, is_by_command):
    store = history.copy(tmp_path / "warehouse")
    before = size(store.folder)
    for _ in range(10):
        if is_by_command:
            pipeqra("run", history.study, "--warehouse", store.folder, "--no-report")
        else:
            assess(history.study, store.folder, report=False)
    assert [run["status"] for run in ledger(store)] == ["complete"] * 12
    assert size(store.folder) - before < max(0.1 * before, 2e6)


def test_pruning_keeps_every_run_and_all_that_the_next_one_needs(history, tmp_path, cli):
    store = history.copy(tmp_path / "warehouse")
    where, database, before = ("--warehouse", store.folder), store.path.read_bytes(), size(store.cache_folder)
    assert "Would delete" in cli("prune", "--dry-run", *where)[1]
    assert "Deleted 0 " in cli("prune", "--keep", 2, *where)[1]
    assert size(store.cache_folder) == before
    assert cli("prune", *where)[0] == 0
    assert (size(store.cache_folder) < before, store.path.read_bytes()) == (True, database)
    assert cli("run", history.study, "--no-report", *where)[0] == 0
    assert tasks(store, 3, "computed") == set()
    cli("prune", "--keep", 0, *where)
    assert (size(store.cache_folder), verify(store).changes) == (0, [])
    assert results(store, 1) == results(history.warehouse, 1)
