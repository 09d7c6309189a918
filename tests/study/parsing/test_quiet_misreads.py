"""Ordinary files whose plain reading lowers the risk. Each right value is what the file's author sees."""

import json

import pytest
import shapely
import xlsxwriter
from forms import codes, refusal, write_book, write_layer

from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from pipeqra.study.messages.language import in_russian
from support import feature, write_study

GAS = {"id": "G", "fluid": "gas", "diameter_mm": 1420, "pressure_mpa": 7.4}
ROUTE = [(37, 55), (37.1, 55)]
HEADER = ["Код", "Наименование", "Население", "Широта", "Долгота"]
NEAR, OTHER = ["1", "Ивановка", 2, 55.002, 37.05], ["2", "Петровка", 300, 55.002, 37.08]
ROAD = "LINESTRING (37.05 54.9, 37.05 55.1)"


@pytest.fixture
def folder(tmp_path):
    return write_study(tmp_path, pipelines=[feature("LineString", ROUTE, GAS)])


def put(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")


def warned(folder):
    return {code for code, _ in codes(load_study(folder))}


def first(folder, table):
    return load_study(folder).tables[table].iloc[0]


def write_mif(path, fields, cells, shape, system="Earth Projection 1, 104"):
    head = f'Version 300\nCharset "Neutral"\nDelimiter ","\nCoordSys {system}\nColumns {len(fields)}\n'
    put(path.with_suffix(".mif"), head + "\n".join(fields) + f"\nData\n\n{shape}\n")
    put(path.with_suffix(".mid"), cells + "\n")


@pytest.mark.parametrize(
    ("kind", "cells", "expected"),
    [
        ("Float", "0,0,0,0", (1, 500, 500)),
        ("Float", ",,,", (1, 500, 500)),
        ("Float", "0,500,0,0", (1, 500, 0)),
        ("Char(9)", '"0","","",""', (0, 500, 500)),
    ],
)
def test_mapinfo_has_no_empty_number(folder, kind, cells, expected):
    optional = [f"{name} {kind}" for name in ("presence", "day_population", "night_population", "radius_m")]
    write_mif(folder / "places", ["id Char(9)", "population Integer", *optional], f'"a",500,{cells}', "Point 37.05 55")
    assert tuple(first(folder, "input_places")[["presence", "day_population", "night_population"]]) == expected
    assert ("zeros_as_empty" in warned(folder)) == (kind == "Float")


def test_an_unfilled_rate_in_a_tab_file_is_the_default(folder, tmp_path_factory):
    other, blank = tmp_path_factory.mktemp("tab"), {"accidents_per_1000km_year": 0.0, "wall_mm": 0.0}
    write_layer(other / "pipelines.tab", [GAS | blank], [shapely.LineString(ROUTE)], driver="MapInfo File")
    found, expected = (first(own, "input_sections")[list(blank)] for own in (other, folder))
    assert list(found) == list(expected)


def test_a_valve_that_shuts_at_once_is_doubted(folder):
    put(folder / "valves.csv", "pipeline_id,km,closing_time_s\nG,3,0\n")
    assert "zero_delay" in warned(folder)


@pytest.mark.parametrize(("unit", "length"), [("km", 10), ("m", 10_000), ("mm", 10_000_000)])
def test_a_mapinfo_plan_is_in_its_own_unit(tmp_path, unit, length):
    fields = ["id Char(9)", "fluid Char(9)", "diameter_mm Float", "pressure_mpa Float"]
    system = f'NonEarth Units "{unit}" Bounds (0,0) ({2 * length},{2 * length})'
    write_mif(tmp_path / "pipelines", fields, '"G","gas",1420,7.4', f"Line 0 0 {length} 0", system)
    put(tmp_path / "study.toml", 'crs = "local"')
    assert first(tmp_path, "input_pipelines")["length_km"] == pytest.approx(10, rel=1e-5)


def test_degrees_are_not_metres_of_a_local_grid(tmp_path):
    place = feature("Point", (37.05, 55.002), {"id": "a", "population": 500})
    write_study(tmp_path, pipelines=[feature("LineString", [(0, 900), (5000, 900)], GAS)], places=[place])
    put(tmp_path / "study.toml", 'crs = "local"')
    assert "look like degrees" in refusal(tmp_path)
    put(tmp_path / "study.toml", 'crs = {default = "local", places = "local"}')
    assert first(tmp_path, "input_places")["population"] == 500


@pytest.mark.parametrize(("x", "y", "is_doubted"), [(55, 37, True), (37, 55, False)])
def test_x_may_be_north(tmp_path, x, y, is_doubted):
    write_study(tmp_path, pipelines=f"id,fluid,diameter_mm,pressure_mpa,X,Y\nG,gas,1420,7.4,{x},{y}\nG,,,,{x}.1,{y}\n")
    assert ("x_as_longitude" in warned(tmp_path)) == is_doubted


@pytest.mark.parametrize("rows", [[NEAR, HEADER, OTHER], [NEAR, OTHER, HEADER]])
def test_a_header_that_was_sorted_among_the_rows(folder, rows):
    write_book(folder / "study.xlsx", places=rows)
    assert "row 1: looks like data" in refusal(folder)


def test_a_title_with_figures_is_no_row(folder):
    write_book(folder / "valves.xlsx", Лист1=[["Диаметр", 1420], ["Трубопровод", "Километраж"], ["G", 3]])
    assert first(folder, "input_valves")["km"] == 3


@pytest.mark.parametrize(
    "rows",
    [
        [["Численность населения (тысяч человек)"], HEADER, NEAR],
        [["Код", "Имя", "Число, тыс. чел", "Координаты"], ["", "", "Население", "Широта", "Долгота"], NEAR],
        [HEADER, NEAR, ["* в тыс. чел."]],
        [[*HEADER, "Ед. изм."], [*NEAR, "тыс. чел"]],
    ],
)
@pytest.mark.parametrize(("unit", "people"), [("", None), (", чел", 2), (", тыс. жителей", 2000)])
def test_thousands_that_are_named_outside_the_header(folder, rows, unit, people):
    write_book(folder / "places.xlsx", Лист1=[[x + unit if x == "Население" else x for x in row] for row in rows])
    if people:
        assert first(folder, "input_places")["population"] == people
    else:
        assert "speaks of thousands" in refusal(folder)


def test_formats_and_merges_that_hide_a_figure(folder):
    def write(code, merged=None):
        with xlsxwriter.Workbook(folder / "places.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, [*HEADER, "Население днём", "Население ночью"])
            sheet.write_row(1, 0, NEAR)
            sheet.write(1, 2, 2, book.add_format({"num_format": code}))
            if merged:
                sheet.merge_range("F2:G2", merged)
        return folder

    assert first(write('0" тыс. жит."'), "input_places")["population"] == 2000
    assert "an unknown unit" in refusal(write('0" тыс. душ"'))
    assert "Население ночью: is merged" in refusal(write("0", 400))


def test_a_sheet_that_is_not_read_is_named(folder):
    write_book(folder / "places.xlsx", Лист1=[HEADER, NEAR], Лист2=[OTHER], _черновик=[OTHER])
    assert {name for code, name in codes(load_study(folder)) if code == "unused_file"} == {"places.xlsx[Лист2]"}


def test_shares_under_a_percent_sign_in_text(folder):
    put(folder / "places.csv", "Код;Население;Присутствие, %;Широта;Долгота\na;500;0,8;55,002;37,05\n")
    assert "small_percentages" in warned(folder)


@pytest.mark.parametrize(
    ("table", "ours", "theirs"),
    [
        ("valves", "closing_time_s", "Закрытие, ч"),
        ("valves", "closing_time_s", "Закрытие (мин) по паспорту"),
        ("roads", "vehicles_per_day", "Поток, тыс. авт/сут"),
        ("roads", "vehicles_per_day", "Поток, тыс. машин"),
        ("roads", "vehicles_per_day", "Поток, авт/ч"),
        ("railways", "trains_per_day", "Движение, пар/сут"),
    ],
)
def test_a_mapped_header_keeps_its_unit(folder, table, ours, theirs):
    header, row = ("pipeline_id;km", "G;3") if table == "valves" else ("id;wkt", f"r;{ROAD}")
    put(folder / f"{table}.csv", f"{header};{theirs}\n{row};2\n")
    put(folder / "study.toml", f'[columns.{table}]\n{ours} = "{theirs}"')
    assert "but it is in" in refusal(folder)


def test_traffic_in_thousands(folder):
    put(folder / "roads.csv", f"id;wkt;Интенсивность, тыс. авт/сут\nr;{ROAD};12\n")
    assert first(folder, "input_ways")["units_per_day"] == 12_000


def test_tables_in_subfolders(folder):
    put(folder / "gis/roads.csv", f"id;wkt;category\nr;{ROAD};I\n")
    assert ("unused_file", "gis/roads.csv") in codes(load_study(folder))
    (folder / "gis").rename(folder / "roads")
    assert "roads/roads.csv: is in a subfolder" in refusal(folder)


@pytest.mark.parametrize(
    ("cells", "code"),
    [("a;СНТ Ласточка;0", "named_but_empty"), ("Ивановка;;0", "named_but_empty"), ("a;г. Видное;75", "small_towns")],
)
def test_names_that_belie_their_populations(folder, cells, code):
    put(folder / "places.csv", f"id;name;population;lat;lon\n{cells};55,002;37,05\n")
    assert code in warned(folder)


def test_a_unit_in_the_third_cell_of_a_balloon(folder):
    table = "<table><tr><td>Население</td><td>2</td><td>тыс. чел</td></tr></table>"
    mark = f"<name>A</name><description><![CDATA[{table}]]></description><Point><coordinates>37.05,55.002</coordinates>"
    put(folder / "places.kml", f"<kml><Placemark>{mark}</Point></Placemark></kml>")
    assert first(folder, "input_places")["population"] == 2000


def test_a_balloon_with_two_values_of_one_name(folder):
    about = "<description>Население: 1200\nНаселение: 15</description>"
    put(folder / "places.kml", f"<kml><Placemark><name>A</name>{about}</Placemark></kml>")
    assert "got '1200; 15'" in refusal(folder)


def test_a_closed_track_is_an_outline(folder):
    ring = [(37.05, 55.002), (37.06, 55.002), (37.06, 55.01), (37.05, 55.002)]
    points = "".join(f'<trkpt lon="{x}" lat="{y}"/>' for x, y in ring)
    put(
        folder / "places.gpx",
        f"<gpx><trk><name>A</name><desc>population: 9</desc><trkseg>{points}</trkseg></trk></gpx>",
    )
    assert shapely.from_wkb(first(folder, "input_places")["geometry"]).area == pytest.approx(0.01 * 0.008 / 2, rel=0.01)


def test_osm_tags_in_one_cell(tmp_path):
    line = {"osm_id": "1", "other_tags": '"diameter"=>"1420","pressure"=>"74","substance"=>"gas"'}
    place = {"osm_id": "2", "other_tags": '"amenity"=>"hospital","population"=>"200"'}
    write_study(
        tmp_path,
        "[defaults.gas]\ndiameter_mm = 530\n",
        pipelines=[feature("LineString", ROUTE, line)],
        places=[feature("Point", (37.05, 55.002), place)],
    )
    assert tuple(first(tmp_path, "input_sections")[["diameter_mm", "pressure_mpa"]]) == (1420, 7.4)
    assert tuple(first(tmp_path, "input_places")[["kind", "population"]]) == ("hospital", 200)


def test_raw_overpass_output_is_named(folder):
    put(folder / "places.json", json.dumps({"version": 0.6, "elements": []}))
    assert "from Overpass as GeoJSON" in refusal(folder)


def test_a_schematic_route_is_doubted(tmp_path):
    line = {"ProjectID": "P1", "PipelineName": "A", "Fuel": "Gas", "diameter_mm": 820, "pressure_mpa": 5.4}
    line["RouteAccuracy"] = "very low (straight line/schematic)"
    assert "rough_routes" in warned(write_study(tmp_path, pipelines=[feature("LineString", ROUTE, line)]))


def test_a_percentage_in_the_settings_sheet(folder):
    (folder / "study.toml").unlink(missing_ok=True)
    with xlsxwriter.Workbook(folder / "study.xlsx") as book:
        sheet = book.add_worksheet("study")
        sheet.write_column(0, 0, ["key", "parameters.pool.level_percent"])
        sheet.write_column(0, 1, ["value", 0.02], book.add_format({"num_format": "0%"}))
    assert load_study(folder).values.number("pool.level_percent") == 2


def test_choices_and_a_broken_layer_in_russian(tmp_path):
    write_study(tmp_path, pipelines=[feature("LineString", ROUTE, GAS | {"laying": "назем"})])
    put(tmp_path / "land.mif", "Version 300\nxx")
    with pytest.raises(StudyError) as caught:
        load_study(tmp_path)
    assert "above_ground (надземная)" in in_russian(caught.value)
    assert "(файл повреждён или записан в другом формате)" in in_russian(caught.value)
