"""Whatever shows a run names its method, and a gas fire is shown as that method has it."""

import json

import pyogrio
import pytest
from python_calamine import CalamineWorkbook

from pipeqra.flows.runtime.direct import compute
from pipeqra.flows.runtime.provenance import read_study
from pipeqra.report.formats.geopackage import write_geopackage
from pipeqra.report.formats.workbook import write_workbook
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import Shards
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.runs.ledger import record_run
from support import SITE, write_study

METHODS = ("sto-351", "sto-351-steady")


@pytest.fixture(scope="module")
def runs(assessed):
    tables = {"pipelines": [SITE.line()], "places": [SITE.point("1", 0, 500, 20, kind="school", name="Школа")]}
    return {method: assessed(**tables, toml=f'method = "{method}"') for method in METHODS}


def test_the_ledger_and_diff_name_the_method(warehouse, cli, tmp_path):
    def ask(*arguments):
        return json.loads(cli(*arguments, "--warehouse", warehouse.folder, "--format", "json")[1])

    def recorded(method):
        study, entry = read_study(write_study(tmp_path, pipelines=[SITE.line()]), "test", method=method)
        shards = Shards(study, cache := Cache(warehouse.cache_folder))
        return record_run(warehouse, entry, compute(shards, shards.steps(STAGES), study.values, cache), shards.blocks())

    numbers = [recorded(method) for method in METHODS]
    listed = {row["run_id"]: row["method"] for row in ask("runs")}
    assert tuple(listed[number] for number in numbers) == METHODS
    assert [(c["before"], c["after"]) for c in ask("diff", *numbers) if c["kind"] == "method"] == [METHODS]


@pytest.mark.parametrize("method", METHODS)
def test_both_exports_name_the_method(runs, warehouse, tmp_path, method):
    write_workbook(warehouse, tmp_path / "out.xlsx", runs[method].run_id)
    assert ["method", method] in CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_name("run").to_python()
    write_geopackage(warehouse, tmp_path / "out.gpkg", runs[method].run_id)
    assert pyogrio.raw.read(tmp_path / "out.gpkg", layer="run", columns=["method"])[3][0][0] == method


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_the_report_names_the_method_and_shows_its_fire(runs, html, method):
    assert f"метод {method}</div>" in html(runs[method], "ru", part="sheet")
    page = html(runs[method])
    assert f"method {method}</div>" in page and f"made by the method {method}:" in page
    following = ("Outflow, flame and heat flux against time", "moment by moment", "Fatal flux, 35")
    steady = ("Harm to people is that of the flame at 60 s", "known to understate", "one steady flame, as in older")
    assert [text in page for text in following + steady] == [method == METHODS[0]] * 3 + [method == METHODS[1]] * 3
    assert "Places whose people escape in their own way" in page
