import gc
import itertools
import os
import signal
import sys

import pytest
from history import History
from hypothesis import settings

from pipeqra.cli.app import main
from pipeqra.flows.runtime.server import configure, temporary_server
from pipeqra.warehouse.database import Warehouse
from support import ROOT, run_stages, write_study

# Whatever the machine's locale, here and in the processes that tests start.
os.environ["PIPEQRA_LANG"] = "en"
# A shell starts a background job with Ctrl+C ignored, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
# As the command does.
gc.set_threshold(100_000)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="Also run the tests that take minutes.")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes minutes, and runs only with --slow")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Two groups of about equal length, so that only one process starts a Prefect server."""
    for item in items:
        room = item.path.relative_to(ROOT / "tests").parts[0]
        has_server = room in ("cli", "flows", "report", "released", "study") or "prefect_url" in item.fixturenames
        item.add_marker(pytest.mark.xdist_group("server" if has_server else "direct"))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not item.config.getoption("--slow"):
        pytest.skip("runs only with --slow")


@pytest.fixture(scope="session")
def warehouse(tmp_path_factory):
    """Shared, so that the fires of the reference line are computed once."""
    shared = Warehouse(tmp_path_factory.mktemp("warehouse"))
    shared.prepare()
    return shared


@pytest.fixture(scope="session")
def assessed(tmp_path_factory, warehouse):
    """Write a study from its tables, and run it."""
    numbers, folder = itertools.count(), tmp_path_factory.mktemp("studies")
    return lambda **tables: run_stages(write_study(folder / f"study{next(numbers)}", **tables), warehouse)


@pytest.fixture(scope="session")
def prefect_url(tmp_path_factory):
    home = tmp_path_factory.mktemp("prefect")
    os.environ.pop("PREFECT_API_URL", None)
    configure(home)
    with temporary_server(home) as url:
        yield url


@pytest.fixture
def prefect_api(prefect_url, monkeypatch):
    """Runs in this test, and in the processes that it starts, use the session's one server."""
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)


@pytest.fixture(scope="session")
def history(tmp_path_factory, prefect_url):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_API_URL", prefect_url)
        return History(tmp_path_factory.mktemp("history"))


@pytest.fixture
def cli(monkeypatch, capsys):
    """The command in this process: its status, standard output and standard error."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["pipeqra", *map(str, arguments)])
        monkeypatch.delenv("PIPEQRA_DEBUG", raising=False)
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call
