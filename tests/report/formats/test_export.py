import sqlite3
import zipfile
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from pyproj import Geod
from python_calamine import CalamineWorkbook

from pipeqra.report.figures import contours
from pipeqra.report.formats import workbook
from pipeqra.report.formats.geopackage import write_geopackage
from support import SITE, oil_line

NAMES = ["=1+1", "<r>{{ x }}</r>", "$x$ <b> Ясное", "mailto:nobody"]


@pytest.fixture(scope="module")
def run(assessed):
    places = [SITE.point(str(i), 1000 * i, 400, 20 * i, name=name) for i, name in enumerate(NAMES)]
    return assessed(pipelines=[SITE.line(), oil_line("oil", [(0, 9000), (1500, 9000)])], places=places)


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def layer(path, name):
    meta, _, wkb, columns = pyogrio.raw.read(path, layer=name)
    return pd.DataFrame(dict(zip(meta["fields"], columns, strict=True))).assign(shape=shapely.from_wkb(wkb))


@pytest.fixture(scope="module")
def package(run, warehouse, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "риск.gpkg"
    assert write_geopackage(warehouse, path, run.run_id) == []
    return path


def test_the_workbook_holds_the_warehouses_rows_and_names_as_text(run, warehouse, cli, tmp_path):
    path = tmp_path / "out.xlsx"
    assert (
        cli("export", "--format", "xlsx", "--out", path, "--run", run.run_id, "--warehouse", warehouse.folder)[0] == 0
    )
    found = sheets(path)
    risks, places = (pd.DataFrame(found[name][1:], columns=found[name][0]) for name in ("place_risk", "input_places"))
    assert dict(zip(risks["place_id"], risks["potential_risk_per_year"], strict=True)) == pytest.approx(
        run.potentials()
    )
    assert list(places["name"]) == NAMES
    assert len(found["casualties"]) - 1 == run.one("SELECT count(*) FROM casualties")
    assert found["run"][0] == ["run_id", run.run_id]
    with zipfile.ZipFile(path) as parts:
        assert not any(b"<f>" in (xml := parts.read(name)) or b"<hyperlink" in xml for name in parts.namelist())


def test_a_long_table_runs_on_in_further_sheets(run, warehouse, tmp_path, monkeypatch):
    count = run.one("SELECT count(*) FROM parameters")
    monkeypatch.setattr(workbook, "MOST_ROWS", count - 1)
    workbook.write_workbook(warehouse, tmp_path / "out.xlsx", run.run_id, "oil")
    found = sheets(tmp_path / "out.xlsx")
    assert (len(found["parameters"]), len(found["parameters_2"])) == (count, 2)
    assert [row[1] for row in found["pipeline_risk"][1:]] == ["oil"]


def test_the_geopackage_has_the_lines_at_their_length_and_the_places_with_their_risk(run, package):
    lines, points = layer(package, "lines").set_index("pipeline_id"), layer(package, "place_points")
    assert Geod(ellps="WGS84").geometry_length(lines["shape"]["L"]) == pytest.approx(10_000, abs=1)
    # The risk on the axis is 6.2e-5 by the cross-check in docs/validation.md.
    assert lines["risk_class"]["L"] == "1e-05"
    assert list(points["name"]) == NAMES
    assert dict(zip(points["place_id"], points["potential_risk_per_year"], strict=True)) == run.potentials()
    assert list(layer(package, "places")["place_id"]) == ["1", "2", "3"]
    assert {"lethality", "heat_flux_kw_m2", "pool"} <= set(layer(package, "zones")["effect"])


@pytest.mark.parametrize(("line", "east_m", "north_m", "level"), [("L", -3000, 0, 1e-6), ("oil", 750, 9000, 1e-7)])
def test_a_contour_lies_at_the_stored_distance_from_its_line(run, package, line, east_m, north_m, level):
    query = "SELECT distance_m FROM risk_distances WHERE pipeline_id = ? AND level_per_year = ?"
    distance_m = run.one(query, line, level)
    shape = layer(package, "risk_contours").set_index("level_per_year")["shape"][level]
    points = SITE.degrees([(east_m, north_m + share * distance_m) for share in (-1.03, -0.97, 0, 0.97, 1.03)])
    assert shapely.contains_xy(shape, *np.transpose(points)).tolist() == [False, True, True, True, False]
    assert shape.is_valid
    assert len(shape.geoms) <= 2


def test_each_style_has_a_category_for_every_value_of_its_layer(package):
    with closing(sqlite3.connect(package)) as database:
        styles = database.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault").fetchall()
    assert {"lines", "risk_contours", "zones", "places"} <= dict(styles).keys()
    for name, qml in styles:
        renderer = ElementTree.fromstring(qml).find("renderer-v2")
        values = {category.get("value") for category in renderer.iter("category")}
        assert set(layer(package, name)[renderer.get("attr")]) <= values


def test_contours_that_are_cut_short_say_so(run, warehouse, tmp_path, monkeypatch):
    monkeypatch.setattr(contours, "MOST_TILES", 12)
    [warning] = write_geopackage(warehouse, tmp_path / "out.gpkg", run.run_id)
    assert "contour_extent" in warning
    assert layer(tmp_path / "out.gpkg", "contour_extent")["shape"][0].area > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", "a.txt"], "give --format"),
        (["--out", "a.xlsx", "--format", "gpkg"], "not a name"),
        (["--out", "a.xlsx", "--pipeline", "oill"], "did you mean 'oil'"),
    ],
)
def test_a_bad_request_writes_nothing(run, warehouse, cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    status, _, err = cli("export", *arguments, "--run", run.run_id, "--warehouse", warehouse.folder)
    assert (status, message in err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_line_with_no_accidents_and_no_places_still_has_a_report_and_a_geopackage(
    assessed, warehouse, html, tmp_path
):
    run = assessed(pipelines=[SITE.line(accidents_per_1000km_year=0)])
    assert "Nothing was judged" in html(run)
    write_geopackage(warehouse, tmp_path / "out.gpkg", run.run_id)
    assert list(layer(tmp_path / "out.gpkg", "lines")["risk_class"]) == ["lower"]
