"""The branches for Windows, against stand-ins for what it does. They do not show that the product runs there."""

import subprocess
import sys
from types import SimpleNamespace

import duckdb
import pytest

from pipeqra.cli import console
from pipeqra.flows.runtime import machine
from pipeqra.report.errors import ReportError
from pipeqra.report.formats import pdf
from pipeqra.warehouse import access, database
from pipeqra.warehouse.engine import WarehouseError

WINDOWS = SimpleNamespace(platform="win32")
IN_USE = "Процесс не может получить доступ к файлу, так как этот файл занят другим процессом."


@pytest.mark.parametrize(
    "error",
    [
        duckdb.IOException(f"IO Error: Cannot open file: {IN_USE}"),
        UnicodeDecodeError("utf-8", IN_USE.encode("cp1251"), 0, 1, "invalid continuation byte"),
    ],
)
@pytest.mark.parametrize(("code", "words"), [(32, "held open by another program"), (5, "cannot be opened")])
def test_a_held_database_is_known_by_its_error_number_in_any_language(tmp_path, monkeypatch, error, code, words):
    def create_file(*_):
        refusal = OSError()
        refusal.winerror = code
        raise refusal

    def open_file(*_):
        raise error

    calls = SimpleNamespace(CreateFile=create_file, CloseHandle=None, GENERIC_READ=0, OPEN_EXISTING=0)
    (tmp_path / "warehouse.duckdb").touch()
    monkeypatch.setattr(access, "sys", WINDOWS)
    monkeypatch.setitem(sys.modules, "_winapi", calls)
    monkeypatch.setattr(database, "open_file", open_file)
    with pytest.raises(WarehouseError, match=words), database.Warehouse(tmp_path, patience_s=0).reading():
        pass


def test_a_child_is_kept_from_ctrl_c_by_a_group_of_its_own(monkeypatch):
    monkeypatch.setattr(machine, "sys", WINDOWS)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    assert machine.apart() == {"creationflags": 0x200}


@pytest.mark.parametrize(
    ("path", "typed"), [(r"C:\Риск\study", r"C:\Риск\study"), (r"D:\my study", r'"D:\my study"'), ("a&b", '"a&b"')]
)
def test_a_hint_quotes_a_path_as_cmd_does(monkeypatch, path, typed):
    monkeypatch.setattr(console, "sys", WINDOWS)
    assert console.as_argument(path) == typed


def test_the_hints_for_a_schedule_have_double_quotes(cli):
    assert '"0 3 * * *"' in " ".join(cli("serve", "--help")[1].split())


def test_without_pango_the_message_names_msys2(monkeypatch):
    class NoPango:
        def find_spec(self, name, *_):
            if name == "weasyprint":
                raise OSError("cannot load library 'libgobject-2.0-0'")

    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.setattr(sys, "meta_path", [NoPango(), *sys.meta_path])
    monkeypatch.setattr(pdf, "sys", WINDOWS)
    with pytest.raises(ReportError, match=r"MSYS2.*pacman -S"):
        pdf._require_pango(1)
