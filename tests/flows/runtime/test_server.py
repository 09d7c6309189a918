"""Whom our servers answer. Every request goes to the loopback; a foreign name stands only in a header."""

import os
import socket
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psutil
import pytest
from history import PATIENCE_S, ledger, results, write_network
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from pipeqra.flows.runtime.machine import memory_bytes
from pipeqra.flows.runtime.server_process import Guard
from pipeqra.warehouse.database import Warehouse
from support import pipeqra

FOREIGN = [
    (None, "https://other.example"),
    (None, "null"),
    (None, "http://127.0.0.1:1"),
    (None, "http://127.0.0.1.other.example"),
    ("other.example:4200", None),
    ("other.example:4200", "http://other.example:4200"),
    ("localhost.other.example", None),
]
# A script; the server's own page; the same through tunnels.
OWN = [
    (None, None),
    ("127.0.0.1:4200", "http://127.0.0.1:4200"),
    ("localhost:9000", "http://localhost:9000"),
    ("[::1]:9000", "http://[::1]:9000"),
]
ANSWERS = [(*headers, False) for headers in FOREIGN] + [(*headers, True) for headers in OWN]


@pytest.mark.parametrize(("host", "origin", "is_admitted"), ANSWERS)
def test_only_local_scripts_and_the_servers_own_pages_may_post(prefect_url, host, origin, is_admitted):
    headers = {name: value for name, value in (("Host", host), ("Origin", origin)) if value}
    answer = httpx.post(f"{prefect_url}/flows/count", headers=headers, trust_env=False, timeout=PATIENCE_S)
    assert answer.status_code == (200 if is_admitted else 403)


@pytest.mark.parametrize(("host", "origin", "is_admitted"), ANSWERS)
def test_only_they_may_open_the_websocket_of_events(prefect_url, host, origin, is_admitted):
    own = urlsplit(prefect_url)
    # The socket is connected here, so the address below is only written into the Host header.
    with socket.create_connection(("127.0.0.1", own.port)) as connection:
        try:
            with connect(
                f"ws://{host or own.netloc}/api/events/out",
                sock=connection,
                proxy=None,
                origin=origin,
                subprotocols=["prefect"],
                open_timeout=PATIENCE_S,
            ) as opened:
                status = opened.response.status_code
        except InvalidStatus as refusal:
            status = refusal.response.status_code
    assert status == (101 if is_admitted else 403)


def test_a_proxys_name_is_admitted_once_it_is_listed(monkeypatch):
    monkeypatch.setenv("PIPEQRA_ALLOWED_HOSTS", "Risk.example, second.example")

    def admits(host, origin):
        return Guard(None)._admits({"headers": [(b"host", host), (b"origin", origin)]})

    assert admits(b"risk.example", b"https://risk.example")
    assert admits(b"127.0.0.1:4200", b"https://risk.example")
    assert not admits(b"risk.example", b"https://other.example")


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="needs /proc")
def test_the_server_waits_for_its_parent_on_a_pipe_that_is_not_standard_input(prefect_url):
    """On Windows a read of standard input in one thread would stop libraries from loading in another."""
    servers = [child for child in psutil.Process().children() if "server_process" in " ".join(child.cmdline())]
    assert {Path(f"/proc/{server.pid}/fd/0").readlink() for server in servers} == {Path(os.devnull)}


@pytest.mark.slow
def test_a_local_dask_cluster_listens_for_no_http(prefect_url, tmp_path, monkeypatch):
    pytest.importorskip("prefect_dask")
    from prefect import settings

    from pipeqra.flows.runtime.cluster import dask_cluster

    def is_serving(dask_worker=None, dask_scheduler=None):
        return any(port.fileno() >= 0 for port in (dask_worker or dask_scheduler).http_server._sockets.values())

    monkeypatch.setenv("PIPEQRA_CORES", "1")
    with (
        settings.temporary_settings({settings.PREFECT_API_URL: prefect_url}),
        dask_cluster("local", Warehouse(tmp_path)) as cluster,
    ):
        client = cluster._client
        assert [client.run_on_scheduler(is_serving), *client.run(is_serving).values()] == [False, False]


@pytest.mark.slow
def test_a_run_behind_a_password_in_a_folder_whose_name_means_something_in_a_url(history, tmp_path):
    name = "100%25 риск #1"
    store = history.before_the_edit(tmp_path / name / "warehouse")
    study = write_network(tmp_path / name / "study", is_edited=True)
    secret = {"PREFECT_API_URL": "", "PREFECT_SERVER_API_AUTH_STRING": "engineer:secret"}
    done = pipeqra("run", study, "--warehouse", store.folder, "--no-report", **secret)
    assert done.returncode == 0, done.stderr
    assert [run["status"] for run in ledger(store)] == ["complete"] * 2
    assert results(store) == results(history.warehouse, 2)
    assert (store.prefect_home / "prefect.db").is_file()
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.skipif(os.name == "nt", reason="no folder can have such a name")
def test_under_a_question_mark_a_warehouse_is_read_but_a_run_is_refused_and_leaves_nothing(cli, history, tmp_path):
    status, _, err = cli("run", history.study, "--warehouse", tmp_path / "why?" / "new")
    assert (status, "a path with `?`" in err, list(tmp_path.iterdir())) == (2, True, [])
    assert results(history.copy(tmp_path / "why?" / "moved")) == results(history.warehouse)
    assert [path.name for path in tmp_path.iterdir()] == ["why?"]


@pytest.mark.parametrize(
    ("memberships", "files", "limit"),
    [
        ("0::/", {"memory.max": "300000000"}, 300_000_000),
        ("0::/a.slice/b.service", {"a.slice/memory.max": "2000000", "a.slice/b.service/memory.max": "max"}, 2_000_000),
        ("5:cpu:/x\n4:memory:/docker/1f", {"memory/memory.limit_in_bytes": "5000000"}, 5_000_000),
        ("4:memory:/", {"memory/memory.limit_in_bytes": "9223372036854771712"}, None),
        (None, {}, None),
    ],
)
def test_a_containers_or_a_services_memory_limit_is_seen(tmp_path, memberships, files, limit):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | ({"proc/self/cgroup": memberships} if memberships else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert memory_bytes(tmp_path) == (limit or psutil.virtual_memory().total)
