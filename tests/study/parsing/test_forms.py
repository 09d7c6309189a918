"""Each form in which a study may be saved loads as its clean form does."""

import json
from contextlib import nullcontext

import pytest
import shapely
import xlsxwriter
from forms import (
    CLEAN,
    GAS,
    GAS_ROUTE,
    LINES_CSV,
    OIL,
    OIL_ROUTE,
    VERTICES,
    assert_same,
    codes,
    grid,
    kml,
    pack,
    study_with,
    write_book,
    write_layer,
    write_lines,
)
from pyproj import Transformer

from pipeqra.study.loading import load_study
from support import feature

LOCAL_GRID = "+proj=tmerc +lon_0=49.03 +x_0=1300000 +y_0=-5709414.7 +ellps=krass"
SHIFTED_GRID = LOCAL_GRID + " +towgs84=23.57,-140.95,-79.8,0,0.35,0.79,-0.22"
GRID_TOLERANCE = 1e-6
"""A datum shift and its inverse agree to millimetres, on lines of kilometres."""

RUSSIAN_LINES = (
    "Код;Наименование;Среда;Диаметр, мм;Давление, кгс/см²;Грунт\n"
    "МГ-1;Север;Газ;1 420;75;глина\n007;Юг;нефть;720;50,0;—\n"
)
ROUTES = "pipeline_id,longitude,latitude\n" + "".join(f"{key},{x},{y}\n" for key, x, y in VERTICES)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return load_study(study_with(tmp_path_factory.mktemp("clean")))


@pytest.mark.parametrize(
    "text",
    [
        "pipeline_id\tkm\tclosing_time_s\nМГ-1\t2,6\t90\n007\t4,050\t300\n",
        "pipeline_id;km;closing_time_s\rМГ-1;2,6;9,0E+01\r007;4,05;3·10²\r",
        "Ведомость кранов, 2024;;\nМГ, нефтепровод;лист 1;\n\n;PIPELINE_ID ;; Km;Closing Time (s);\n"
        ";мг-1 ;; 2,6;90;\n;;;;;\n;007;;4,05;300;\n;Итого:;;6,65;390;\nПримечание: по паспорту\n",
        "pipeline_id,km,closing_time_s\nМГ-1,2.6,90\n007,4.05,300\nTotal,6.65,390\n",
        "pipeline_id,km,closing_time_s\nМГ-1,2.6,90\npipeline_id,km,closing_time_s\n007,4.05,300\n",
        'pipeline_id, km, closing_time_s\n"MГ–1" , 2.6 , 90\n="007",4.05,300\n',
        "Трубопровод;Км;Время закрытия, мин\nМГ-1;2+600;1,5\n007;км 4+050;5\n",
        "Трубопровод;Километраж;Время закрытия\nМГ-1;ПК 26+00;90 с\n007;ПК40+50;5 мин\n",
        "Трубопровод;ПК;Время закрытия [с]\nМГ-1;26+00;90\n007;40,5;300\n",
        "№ п/п;Трубопровод;Положение;Время закрытия\n;;м;мин\n1;2;3;4\n1;МГ-1;2 600;1,5\n2;007;4\u00a0050;5\n",
        "pipeline_id,km,closing_time_s\n,km,s\nМГ-1,2.6,90\n007,4.05,300\n",
        "PipelineId;Km;ClosingTimeS\nМГ-1;2,6;90\nИтого по МГ-1;;90\n007;4,05;300\n"
        "Всего кранов: 2\n\nГлавный инженер Иванов",
        "pipeline_id,km,closing_time_s,name\nМГ-1,2.6,90,—\n007,4.05,300,-\n",
    ],
)
def test_valves_as_typed(tmp_path, clean, text):
    assert_same(load_study(study_with(tmp_path, valves=text)), clean)


@pytest.mark.parametrize(
    "points",
    [
        ("56°00'07.2\";50°00'36\"", "55°59'51\";50°06'"),
        ("56°00′07,2″ с.ш.;50°00′36″ в.д.", "55° 59′ 51″ С;50°6′0″ В"),
        ("N 56 00 07.2;E 50 00 36", "55:59:51N;50:06:00E"),
        ("56°00,12';50,01°", "55°59.85'N;50.1 E"),
    ],
)
def test_degrees_minutes_and_seconds(tmp_path, clean, points):
    text = "Код;Название;Население, тыс. чел.;Широта;Долгота\n01;Берёзовка;1,2;{}\n02;Ясное;0,035;{}\n".format(*points)
    assert_same(load_study(study_with(tmp_path, places=text)), clean)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251", "cp866", "koi8-r"])
def test_russian_names_and_values_in_each_encoding_with_routes_as_vertices(tmp_path, clean, encoding):
    text = RUSSIAN_LINES.replace("²", "2").replace("—", "-")
    files = {"Трубопроводы.csv": text.encode(encoding), "Трассы.csv": ROUTES}
    assert_same(load_study(study_with(tmp_path, files, pipelines=None)), clean)


@pytest.mark.parametrize(
    ("name", "encoding", "toml"), [("Mühlhausen-Süd", "cp1252", None), ("Žihle u Plzně", "cp1250", 'encoding="cp1250"')]
)
def test_western_code_pages(tmp_path, name, encoding, toml):
    text = CLEAN["places"].replace("Берёзовка", name).replace("Ясное", "Évry")
    found = load_study(study_with(tmp_path / "a", {"places.csv": text.encode(encoding)}, places=None, toml=toml))
    assert_same(found, load_study(study_with(tmp_path / "b", places=text)))
    assert (("code_page", "places.csv") in codes(found)) == (toml is None)


def test_cyrillic_letters_where_latin_ones_are_meant(tmp_path):
    latin = "pipeline_id,from_km,to_km,map_a,map_b,map_c\n007,1,2,7,8,9\n"
    russian = "Трубопровод;От, км;До, км;Карта А;map_В;С\n007;1;2;VII;8 баллов;IХ\n"
    lines = [feature("LineString", GAS_ROUTE, GAS | {"soil": "сlаy"}), CLEAN["pipelines"][1]]
    found = load_study(study_with(tmp_path / "a", seismic=russian, pipelines=lines))
    assert_same(found, load_study(study_with(tmp_path / "b", seismic=latin)))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN["places"].replace("1200", '"1,200"'),
        CLEAN["places"].replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    ],
)
def test_thousands_where_other_cells_show_the_decimal_mark(tmp_path, clean, text):
    assert_same(load_study(study_with(tmp_path, places=text)), clean)


def test_the_other_attributes_of_a_gis_layer_are_only_named(tmp_path, clean):
    others = {"OBJECTID": 1, "Shape_Length": 9.5, "Начало": "КС Ухта", "start_date": "1985", "Высота": "н/у", "X": "?"}
    lines = [feature("LineString", GAS_ROUTE, GAS | others), CLEAN["pipelines"][1]]
    found = load_study(study_with(tmp_path, pipelines=lines))
    assert_same(found, clean)
    assert set(found.readings[0].unused) == others.keys() - {"X"}


def test_the_product_is_the_fluid_where_nothing_else_is(tmp_path, clean):
    assert_same(
        load_study(study_with(tmp_path, pipelines=RUSSIAN_LINES.replace("Среда", "Продукт"), routes=ROUTES)), clean
    )


def test_points_between_thousands_of_roubles(tmp_path):
    study = load_study(study_with(tmp_path, catalogue="kind;cost_rub\ncasing;250.000\nhardening;12.000,5\n"))
    assert {offer.cost_rub for offer in study.planner.catalogue} == {250_000, 12_000.5}


def test_a_diameter_with_its_wall(tmp_path):
    typed, plain = ({"diameter_mm": "1420х16,5"}, {"wall_mm": 16.5})
    folders = [
        study_with(tmp_path / str(n), pipelines=[feature("LineString", GAS_ROUTE, GAS | size)], valves=None)
        for n, size in enumerate((typed, plain))
    ]
    assert_same(*map(load_study, folders))


def test_a_place_may_be_named_total(tmp_path):
    places = load_study(study_with(tmp_path, places=CLEAN["places"] + "Total,Depot,9,56.001,50.02\n"))
    assert list(places.tables["input_places"]["population"]) == [1200, 35, 9]


@pytest.mark.parametrize("row", ["Всего,,1235,,", ",Итого по району,1235,,", "TOTAL,,1235,111.9995,100.11"])
def test_a_row_of_totals_is_no_place(tmp_path, clean, row):
    found = load_study(study_with(tmp_path, places=CLEAN["places"] + row))
    assert_same(found, clean)
    assert [r.passed_over for r in found.readings if r.table == "places"] == [{4: "totals"}]


def test_merged_cells_and_a_header_in_two_rows(tmp_path):
    with xlsxwriter.Workbook(study_with(tmp_path / "a") / "Участки.xlsx") as book:
        sheet = book.add_worksheet("Лист1")
        sheet.merge_range("A1:D1", "Участки трассы")
        sheet.merge_range("A2:A3", "Трубопровод")
        sheet.merge_range("B2:C2", "Километраж")
        sheet.merge_range("D2:D3", "Грунт")
        sheet.merge_range("A4:A5", "МГ-1")
        sheet.merge_range("D4:D5", "торф")
        for number, row in enumerate([("от", "до"), (1, 2), ("3+000", 4.5)], 2):
            sheet.write_row(number, 1, row)
    sections = "pipeline_id,from_km,to_km,soil\nМГ-1,1,2,peat\nМГ-1,3,4.5,peat\n"
    assert_same(load_study(tmp_path / "a"), load_study(study_with(tmp_path / "b", sections=sections)))


@pytest.mark.parametrize("given", ["", "Север.xlsx"])
def test_a_whole_study_as_one_workbook(tmp_path, given):
    settings = [("Ключ", "Значение"), ("name", 2024), ("parameters.harm.reaction_s", "4,5")]
    settings.append(("uncertainty.harm.reaction_s", "[4, 6]"))
    sheets = {"Трубопроводы": [line.split(";") for line in RUSSIAN_LINES.splitlines()], "routes": grid(ROUTES)}
    sheets |= {"Населенные пункты": grid(CLEAN["places"]), "Краны": grid(CLEAN["valves"]), "Настройки": settings}
    (tmp_path / "a").mkdir()
    write_book(tmp_path / "a" / "Север.xlsx", **sheets, sections=[], Заметки=[["текст"]])
    found = load_study(tmp_path / "a" / given)
    toml = "[parameters]\nharm.reaction_s = 4.5\n[uncertainty]\nharm.reaction_s = [4, 6]"
    expected = load_study(study_with(tmp_path / "b", toml=toml))
    assert_same(found, expected)
    assert found.settings.own_ranges == expected.settings.own_ranges
    assert found.settings.name == "2024"
    assert ("unused_file", "Север.xlsx[Заметки]") in codes(found)


def test_an_old_copy_of_the_workbook_is_not_read(tmp_path, clean):
    write_book(study_with(tmp_path) / "old.xlsx", pipelines=grid(LINES_CSV), sections=[["pipeline_id", "x"], ["a", 1]])
    assert_same(load_study(tmp_path), clean)


def test_a_whole_study_as_one_geopackage(tmp_path, clean):
    path = tmp_path / "north.gpkg"
    write_lines(path, "EPSG:28409", layer="pipelines")
    places = [{"id": "01", "name": "Берёзовка", "population": 1200}, {"id": "02", "name": "Ясное", "population": 35}]
    write_layer(path, places, shapely.points([(50.01, 56.002), (50.1, 55.9975)]), "EPSG:3857", layer="places")
    header, *rows = grid(CLEAN["valves"])
    write_layer(path, [dict(zip(header, row, strict=True)) for row in rows], layer="Краны")
    assert_same(load_study(path), clean, GRID_TOLERANCE)
    assert [file.name for file in tmp_path.iterdir()] == ["north.gpkg"]


@pytest.mark.parametrize("crs", ["EPSG:4284", "EPSG:28409", "EPSG:32639", SHIFTED_GRID])
@pytest.mark.parametrize("form", ["gpkg", "shp", "zip", "shp without prj"])
def test_gis_formats_in_each_system(tmp_path, clean, crs, form):
    # The .prj of a Shapefile has no room for a shift of datum.
    is_named = form == "shp without prj" or (crs == SHIFTED_GRID and form != "gpkg")
    study_with(tmp_path, pipelines=None, toml=f'[crs]\npipelines = "{crs}"' if is_named else None)
    options = {} if form == "gpkg" else {"encoding": "cp1251"}
    with pytest.warns() if options else nullcontext():
        write_lines(tmp_path / f"pipelines.{'gpkg' if form == 'gpkg' else 'shp'}", crs, **options)
    if form == "shp without prj":
        for suffix in ("prj", "cpg"):
            (tmp_path / f"pipelines.{suffix}").unlink()
    if form == "zip":
        pack(tmp_path / "pipelines.zip", list(tmp_path.glob("pipelines.*")), "экспорт/")
    assert_same(load_study(tmp_path), clean, GRID_TOLERANCE)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_russian_field_names_cut_to_ten_letters(tmp_path, clean):
    names = {"id": "Код", "name": "Наименован", "fluid": "Среда", "diameter_mm": "Диаметр_мм", "soil": "Грунт"}
    records = [{names.get(key, "Давление_М"): value for key, value in line.items()} for line in (GAS, OIL)]
    write_lines(study_with(tmp_path, pipelines=None) / "pipelines.shp", records=records, encoding="cp1251")
    (tmp_path / "pipelines.cpg").unlink()
    assert_same(load_study(tmp_path), clean)


def test_geojson_that_names_its_system(tmp_path, clean):
    project = Transformer.from_crs("EPSG:4326", "EPSG:28409", always_xy=True).transform
    lines = [feature("LineString", [project(*p) for p in own], x) for x, own in ((GAS, GAS_ROUTE), (OIL, OIL_ROUTE))]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::28409"}}
    text = json.dumps({"type": "FeatureCollection", "crs": crs, "features": lines})
    assert_same(load_study(study_with(tmp_path, {"pipelines.json": text}, pipelines=None)), clean, GRID_TOLERANCE)


@pytest.mark.parametrize(
    ("crs", "header"), [("EPSG:28409", "X;Y"), ("EPSG:28409", "Y;X"), (SHIFTED_GRID, "Восток, м;Север, м")]
)
def test_vertices_in_a_grid_whichever_way_x_points(tmp_path, clean, crs, header):
    project = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    rows = [f"{key};{n};{';'.join(map(str, project(x, y)))}\n" for n, (key, x, y) in enumerate(VERTICES)]
    routes = f"id;№;{header}\n" + "".join(reversed(rows))
    found = load_study(study_with(tmp_path, pipelines=LINES_CSV, routes=routes, toml=f'crs = "{crs}"'))
    assert_same(found, clean, GRID_TOLERANCE)


def test_a_grid_with_no_datum_is_a_warning(tmp_path):
    write_lines(study_with(tmp_path, pipelines=None) / "pipelines.gpkg", LOCAL_GRID)
    assert ("no_datum", "pipelines.gpkg") in codes(load_study(tmp_path))


def test_a_table_of_lines_with_a_row_for_each_vertex(tmp_path, clean):
    header, *lines = LINES_CSV.splitlines()
    starts = [lines[0], "МГ-1,,,,,", "МГ-1,,,,,", lines[1], lines[1]]
    text = f"{header},lon,lat\n" + "".join(f"{own},{x},{y}\n" for own, (_, x, y) in zip(starts, VERTICES, strict=True))
    assert_same(load_study(study_with(tmp_path, pipelines=text)), clean)


@pytest.mark.parametrize(("is_zipped", "as_table"), [(False, False), (True, True)])
def test_kml_and_kmz(tmp_path, clean, is_zipped, as_table):
    text = '<?xml version="1.0" encoding="windows-1251"?>' + kml([(GAS, GAS_ROUTE), (OIL, OIL_ROUTE)], as_table)
    study_with(tmp_path, {"pipelines.kml": text.encode("cp1251")}, pipelines=None)
    if is_zipped:
        pack(tmp_path / "pipelines.kmz", [tmp_path / "pipelines.kml"])
    assert_same(load_study(tmp_path), clean)


def test_attributes_in_a_table_and_routes_in_kml(tmp_path, clean):
    routes = kml([({"name": "МГ-1"}, GAS_ROUTE), ({"name": "007"}, OIL_ROUTE)])
    assert_same(load_study(study_with(tmp_path, {"routes.kml": routes}, pipelines=LINES_CSV)), clean)


@pytest.mark.parametrize("form", ["geojson", "parts", "kml", "gpkg", "routes"])
def test_heights_are_the_profile(tmp_path, clean, form):
    length_km = clean.tables["input_pipelines"]["length_km"][1]
    profile = f"pipeline_id,km,elevation_m\n007,0,120\n007,{length_km},95.5\n"
    expected = load_study(study_with(tmp_path / "b", profile=profile))
    gas, oil = [(*point, 0) for point in GAS_ROUTE], [(*OIL_ROUTE[0], 120), (*OIL_ROUTE[1], 95.5)]
    folder = study_with(tmp_path / "a", pipelines=None)
    if form == "kml":
        study_with(folder, {"pipelines.kml": kml([(GAS, gas), (OIL, oil)])}, pipelines=None)
    elif form == "gpkg":
        write_layer(folder / "pipelines.gpkg", [GAS, OIL], list(map(shapely.LineString, (gas, oil))), "EPSG:32639")
    elif form == "routes":
        rows = [f"{key},{x},{y},{z}\n" for key, own in (("МГ-1", gas), ("007", oil)) for x, y, z in own]
        study_with(folder, pipelines=LINES_CSV, routes="id,lon,lat,Отметка\n" + "".join(rows))
    else:
        shape = ("LineString", oil) if form == "geojson" else ("MultiLineString", [oil, [oil[1], oil[1]]])
        study_with(folder, pipelines=[feature("LineString", gas, GAS), feature(*shape, OIL)])
    found = load_study(folder)
    assert_same(found, expected, 1e-9)
    assert ("profile_from_heights", "007") in codes(found)


def test_a_bow_tie_is_repaired_into_its_two_triangles(tmp_path):
    a, b, c, d, middle = (50, 56.02), (50.02, 56.04), (50.02, 56.02), (50, 56.04), (50.01, 56.03)
    found = load_study(
        study_with(tmp_path, places=[feature("Polygon", [[a, b, c, d, a]], {"id": "P", "population": 9})])
    )
    triangles = shapely.MultiPolygon([shapely.Polygon([a, middle, d]), shapely.Polygon([b, middle, c])])
    assert shapely.from_wkb(found.tables["input_places"]["geometry"][0]).symmetric_difference(triangles).area < 1e-12
    assert ("repaired_polygon", "P") in codes(found)
