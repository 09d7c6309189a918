"""Each form of a table gives what its clean form gives."""

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
import xlsxwriter
from pyproj import Transformer

from pipeqra.study.loading import load_study
from pipeqra.study.parameters.registry import default_parameters
from pipeqra.study.starting.starter import example_names, write_example
from support import SITE, feature, write_study

HEADER = ["id", "name", "population", "latitude", "longitude"]
ROWS = [["007", "Берёзовка, верхняя", 1200, 56.002, 50.01], ["8", "Ясное", 35, 55.997, 49.98]]
RUSSIAN_CSV = "ID;Name;Population;Latitude;Longitude\r\n"
RUSSIAN_CSV += "007;Берёзовка, верхняя;1 200;56,002;50,01\r\n8; Ясное ;35;55,997;49,98\r\n;;;;\r\n"


def check_places(folder):
    places = load_study(write_study(folder, pipelines=[SITE.line()])).tables["input_places"]
    assert places[["place_id", "name", "population"]].to_numpy().tolist() == [row[:3] for row in ROWS]
    found = shapely.get_coordinates(shapely.from_wkb(places["geometry"]))
    assert found == pytest.approx(np.array([row[:2:-1] for row in ROWS]), abs=1e-7)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
@pytest.mark.parametrize("title", ["", "Населённые пункты;;;;\r\n\r\n", "sep=;\r\n"])
def test_csv_from_russian_excel(tmp_path, encoding, title):
    (tmp_path / "Places.CSV").write_bytes((title + RUSSIAN_CSV).encode(encoding))
    check_places(tmp_path)


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "places.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER, ROWS[0], [8, *ROWS[1][1:]]], 2):
            sheet.write_row(number, 1, row)
    check_places(tmp_path)


@pytest.mark.parametrize(
    ("name", "crs", "options"),
    [
        ("places.gpkg", "EPSG:28409", {}),
        ("places.shp", "EPSG:32639", {}),
        ("places.shp", "EPSG:4326", {"encoding": "cp1251"}),
    ],
)
def test_gis_layers(tmp_path, name, crs, options):
    x, y = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(*np.array([r[:2:-1] for r in ROWS]).T)
    columns = [np.array([row[i] for row in ROWS], dtype=object if i < 2 else int) for i in range(3)]
    points = shapely.to_wkb(shapely.points(x, y))
    pyogrio.raw.write(tmp_path / name, points, columns, HEADER[:3], crs=crs, geometry_type="Point", **options)
    if options:
        (tmp_path / "places.cpg").unlink()
    check_places(tmp_path)


def test_kml(tmp_path):
    marks = "".join(
        f'<Placemark id="{key}"><name>{name}</name><ExtendedData><Data name="population"><value>{people}</value></Data>'
        f"</ExtendedData><Point><coordinates>{x},{y},0</coordinates></Point></Placemark>"
        for key, name, people, y, x in ROWS
    )
    text = f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'
    (tmp_path / "places.kml").write_text(text, encoding="utf-8")
    check_places(tmp_path)


def test_units_own_headers_defaults_and_a_route_as_text(tmp_path):
    pipelines = 'Код,fluid,diameter_in,"Pressure, kgf/cm2",wkt\nL,GAS,20,75,"LINESTRING (0 0, 1 0)"\n'
    toml = '[columns.pipelines]\nid = "Код"\n[defaults.gas]\nwall_cm = 0.8\n'
    study = load_study(write_study(tmp_path, pipelines=pipelines, toml=toml))
    [section] = study.tables["input_sections"].itertuples()
    assert (section.diameter_mm, section.wall_mm, section.pressure_mpa) == pytest.approx((508, 8, 7.35499))
    assert section.to_km == pytest.approx(2 * np.pi * 6378.137 / 360)
    assert study.tables["defaults"].set_index("column_name").loc["wall_mm", "origin"] == "study.toml"


def test_sections_overlay_the_line_and_each_other(tmp_path):
    sections = "pipeline_id,from_km,to_km,soil,wall_mm\nL,2,6,clay,\nL,4,10.02,,20\n"
    found = load_study(write_study(tmp_path, pipelines=[SITE.line()], sections=sections)).tables["input_sections"]
    expected = [(0, "loam", 16.5), (2, "clay", 16.5), (4, "clay", 20), (6, "loam", 20)]
    assert list(found[["from_km", "soil", "wall_mm"]].itertuples(index=False)) == expected
    assert found["to_km"].iloc[-1] == pytest.approx(10)


def test_a_zero_length_line_is_a_warning(tmp_path):
    study = load_study(write_study(tmp_path, pipelines=[SITE.line(), SITE.line("dot", [(0, 0), (0, 0)])]))
    assert list(study.tables["input_pipelines"]["pipeline_id"]) == ["L"]
    assert ("zero_length", "dot") in [(notice.code, notice.subject_id) for notice in study.notices]


def test_parts_are_joined_in_order_and_a_gap_is_neither_bridged_nor_counted(tmp_path):
    parts = [[(1000, 0), (2000, 0)], [(5000, 0), (7000, 0)], [(1000, 0), (0, 0)], [(2000, 0.3), (3000, 0)]]
    line = feature("MultiLineString", [SITE.degrees(part) for part in parts], SITE.line()["properties"])
    study = load_study(write_study(tmp_path, pipelines=[line]))
    [route] = study.tables["input_routes"].itertuples()
    assert route.longitude[[0, -1]] == pytest.approx(np.array(SITE.degrees([(0, 0), (7000, 0)]))[:, 0])
    assert list(study.tables["input_sections"]["to_km"]) == pytest.approx([3, 5], abs=1e-3)
    assert {"parts_joined", "gaps"} <= {notice.code for notice in study.notices}


def test_what_is_not_used_is_named(tmp_path):
    write_study(tmp_path, pipelines=[SITE.line(owner="us")], inspections="a,b\n1,2\n")
    messages = " ".join(notice.message_en for notice in load_study(tmp_path).notices)
    assert "owner" in messages
    assert "inspections.csv" in messages


@pytest.mark.parametrize("name", example_names())
def test_an_example_loads_cleanly_and_says_that_it_is_invented(tmp_path, name):
    write_example(tmp_path, name)
    study = load_study(tmp_path)
    assert study.notices == []
    assert "Invented" in study.settings.description


def test_every_parameter_has_a_grade_a_source_and_a_value_within_its_range():
    table = pd.DataFrame(map(vars, default_parameters().values()))
    assert set(table["grade"]) == {"published", "secondary", "assumed"}
    assert table[["title_en", "title_ru", "source_en", "source_ru"]].map(len).min(axis=None) > 3
    assert all(row.lowest <= np.min(row.value) and np.max(row.value) <= row.highest for row in table.itertuples())
