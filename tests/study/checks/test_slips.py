"""What is likely a slip, or truly ambiguous, is refused with its cause."""

import datetime
import zipfile

import pytest
import xlsxwriter
from forms import (
    CLEAN,
    GAS,
    GAS_ROUTE,
    LINES_CSV,
    OIL,
    OIL_ROUTE,
    assert_same,
    codes,
    grid,
    refusal,
    study_with,
    write_book,
    write_lines,
)

from pipeqra.study.formats import limits
from pipeqra.study.loading import load_study
from support import feature

PLACES, VALVES = "id,population,latitude,longitude\n", "pipeline_id,km,closing_time_s\n"


def lines(route=GAS_ROUTE, oil_route=OIL_ROUTE, **changes):
    return {"pipelines": [feature("LineString", route, GAS | changes), feature("LineString", oil_route, OIL)]}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            lines(diameter_mm=1.42),
            "row 1, column diameter_mm: expected a number from 25 to 2000, got 1.42; if it is in m",
        ),
        (lines(diameter_mm=20), "if it is in in"),
        (lines(diameter_mm=56), "looks like inches"),
        (lines(pressure_mpa=75), "if it is in bar or kgf/cm2"),
        (lines(pressure_mpa=25, wall_mm=12), "would burst a wall of 12 mm"),
        (lines(id="007"), "duplicate of row 1"),
        (lines(soil=None, **{"Грунд": "торф"}), "did you mean soil"),
        (lines(**{"Толщина стенкы, мм": 9}), "did you mean wall_mm"),
        (lines(**{"Толщина стенки": 9}), "names no unit"),
        (lines(**{"Давление в конце абс., МПа": 7}), "unknown column"),
        (lines(soil="суглинак"), "did you mean 'loam'"),
        (lines(start_km=226), "km 2.6 is before the start of МГ-1, which is at km 226"),
        (lines([(56.0, 120.0), (56.1, 120.0)]), "swapped"),
        (lines([p[::-1] for p in GAS_ROUTE], [p[::-1] for p in OIL_ROUTE]), "swapped, here or there"),
        (lines(oil_route=[(50, 56.05, 140), (50.05, 56.05, 0), (50.1, 56.05, 150)]), "like a missing one"),
        ({"places": PLACES + "1,5,56,50\n2,5,50.01,56.001\n"}, "row 3, column latitude: is far from the lines"),
        ({"places": PLACES + "1,5,60,70\n"}, "remote = true"),
        (lines([p[::-1] for p in GAS_ROUTE]), "row 1, column geometry: is far from the places"),
        ({"places": PLACES + "1,5,50°E,56°N\n"}, "is not a latitude"),
        ({"places": PLACES + "1,5,56°61',50\n"}, "below 60"),
        ({"places": PLACES + "1,5,6210000,9437000\n"}, "easting and northing"),
        ({"places": "id,population,x,y\n1,5,6210000,9437000\n"}, "crs in study.toml"),
        ({"places": "id,population,x,y\n1,5,4e5,5e5\n", "toml": 'crs = "+proj=tmerc +lon_0=49"'}, "north or east"),
        ({"waters": [feature("LineString", [(56, 50), (56.1, 50)], {"id": "R"})]}, "waters.geojson, column geometry"),
        ({"valves": VALVES + "МГ-1,2+60,90\n"}, "write ПК 2+60 for pickets, or 2+060 for km"),
        ({"valves": VALVES + "МГ-1,ПК 2+600,90\n"}, "fewer than 100 metres"),
        ({"valves": VALVES + 'МГ-1,"2,600",90\n'}, "ambiguous"),
        ({"valves": "pipeline_id;km;closing_time_s\nМГ-1;2,6;1.200\n"}, "ambiguous"),
        ({"valves": VALVES + "МГ-1,02.июн,90\n"}, "into a date"),
        ({"valves": "Трубопровод;ПК;+\nМГ-1;26;50\n"}, "column +: holds a part of a number"),
        ({"places": "id;population;Широта, град;Широта, мин;Долгота\n1;5;56;1;50\n"}, "holds a part of a number"),
        ({"valves": "pipeline_id;km;closing_time_s\nМГ-1;2;1.200\n"}, "write 1200 or 1.2"),
        ({"catalogue": "kind;cost_rub\ncasing;250,000\n"}, "write 250000 or 250"),
        ({"valves": "Трубопровод;Км;Время, мин\n007;1;5\n"}, "did you mean closing_time_s"),
        ({"sections": "pipeline_id;from_km;to_km;P, МПа\n007;1;2;5\n"}, "did you mean pressure_mpa"),
        (lines(diameter_mm="1420x16", wall_mm=18), "differs from the 16.0 mm"),
        ({"valves": VALVES + "МГ-1,2,#Н/Д\n"}, "spreadsheet error"),
        ({"valves": VALVES + "МГ-1,226.6,90\n"}, "give it a start_km"),
        ({"valves": "pipeline_id,km,closing_time\n,,weeks\nМГ-1,2,1\n"}, "valves.csv, row 2"),
        ({"valves": None, "valves (1)": CLEAN["valves"]}, "did you mean valves.csv"),
        ({"valves": None, "Кран": CLEAN["valves"]}, "did you mean valves.csv"),
        ({"pipelines": LINES_CSV}, "its vertices in the table routes"),
        ({"routes": "id,lon,lat\n007,50,56\n007,51,56\n"}, "keep one"),
        ({"toml": 'crs = "EPSG:0"'}, "line 1, key crs"),
        ({"toml": '[columns.pipelines]\nwall_mm = "S, см"'} | lines(**{"S, см": 1.6}), "but it is in cm"),
    ],
)
def test_a_slip_is_refused_with_its_cause(tmp_path, tables, words):
    assert words in refusal(study_with(tmp_path, **tables))


def test_what_is_meant_can_be_said(tmp_path):
    toml = 'remote = true\n[columns.pipelines]\nignore = ["wal_mm"]'
    tables = lines(diameter_mm="56 mm", pressure_mpa=22, wal_mm=3) | {"places": PLACES + "1,5,60,70\n"}
    study = load_study(study_with(tmp_path, {"_sections.csv": "old"}, toml=toml, **tables))
    assert study.tables["input_sections"]["diameter_mm"][0] == 56
    assert {("places_far", ""), ("high_pressure", "МГ-1")} <= codes(study)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_projected_shapefile_with_no_system_is_one_fault(tmp_path):
    write_lines(study_with(tmp_path, pipelines=None) / "pipelines.shp", "EPSG:28409")
    (tmp_path / "pipelines.prj").unlink()
    [fault] = refusal(tmp_path).splitlines()
    assert "a coordinate system: in the file (a .prj)" in fault


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_cut_name_that_hides_its_unit_is_refused(tmp_path):
    records = [GAS | {"crew_time_s": 20}, OIL | {"crew_time_s": 20}]
    write_lines(study_with(tmp_path, pipelines=None) / "pipelines.shp", records=records)
    assert "may be crew_time_h or crew_time_min or crew_time_s" in refusal(tmp_path)


def test_a_village_that_only_happens_to_mirror_a_line_is_no_slip(tmp_path):
    study = load_study(study_with(tmp_path, places=PLACES + "1,5,56,50\n2,5,50.01,56.001\n3,5,50.2,56.3\n"))
    assert len(study.tables["input_places"]) == 3


def test_a_population_that_is_merged_over_two_places_is_refused(tmp_path):
    with xlsxwriter.Workbook(study_with(tmp_path, places=None) / "places.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(grid(PLACES + "1,,56,50\n2,,56,50.1")):
            sheet.write_row(number, 0, row)
        sheet.merge_range("B2:B3", 500)
    assert "row 3, column population: is merged" in refusal(tmp_path)


def test_errors_and_dates_in_a_workbook_are_not_blanks(tmp_path):
    with xlsxwriter.Workbook(study_with(tmp_path, valves=None) / "valves.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(grid(VALVES + "007,1\n007,2\n007,3")):
            sheet.write_row(number, 0, row)
        sheet.write_formula("C2", "=1/0", None, "#DIV/0!")
        sheet.write_datetime("C3", datetime.date(2024, 5, 1), book.add_format({"num_format": "dd.mm.yyyy"}))
        sheet.write_formula("C4", "=60*5", None, 300)
    first, second = refusal(tmp_path).splitlines()
    assert "row 2, column closing_time_s: holds the spreadsheet error #DIV/0!" in first
    assert "row 3, column closing_time_s: holds the date" in second


def test_a_fault_in_a_workbook_names_its_sheet(tmp_path):
    sheets = {"pipelines": grid(LINES_CSV), "valve": grid(VALVES), "study": [["key", "value"], ["nme", "A"]]}
    message = refusal(write_book(tmp_path / "a.xlsx", **sheets))
    assert "a.xlsx[valve]: no table has this name; did you mean valves?" in message
    assert "a.xlsx[study], row 2, column nme: unknown key" in message
    assert "a.xlsx[pipelines], row 3, column geometry" in message


@pytest.mark.parametrize(("what", "most"), [("bytes", 200), ("rows", 1), ("vertices", 4), ("cells", 5)])
def test_a_file_beyond_a_limit_is_refused(tmp_path, monkeypatch, what, most):
    load_study(study_with(tmp_path))
    monkeypatch.setitem(limits.MOST, what, most)
    assert f"{what}, and the limit is {most};" in refusal(tmp_path)


@pytest.mark.parametrize("name", ["roads.zip", "roads.kmz", "roads.xlsx"])
def test_an_archive_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setitem(limits.MOST, "unpacked bytes", 10_000)
    with zipfile.ZipFile(study_with(tmp_path) / name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", " " * 20_000)
    assert f"{name}: has 20,000 unpacked bytes" in refusal(tmp_path)


def test_a_stray_cell_in_the_far_corner_of_a_sheet_is_refused_before_it_fills_the_memory(tmp_path):
    with xlsxwriter.Workbook(study_with(tmp_path) / "roads.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "id")
        sheet.write("XFD60000", "x")
    assert "cells, and the limit is" in refusal(tmp_path)


def test_only_the_lines_with_faults_are_left_out(tmp_path):
    study_with(tmp_path / "a", valves=CLEAN["valves"] + "007,99,60\n")
    found = load_study(tmp_path / "a", skip_invalid=True)
    rest = {"pipelines": CLEAN["pipelines"][:1], "valves": VALVES + "МГ-1,2.6,90\n"}
    assert_same(found, load_study(study_with(tmp_path / "b", **rest)))
    [notice] = [notice for notice in found.notices if notice.code == "line_skipped"]
    assert (notice.subject_id, "valves.csv, row 4, column km" in notice.message_en) == ("007", True)


@pytest.mark.parametrize(("state", "kept"), [("open", ["007"]), ("closed", ["МГ-1", "007"])])
def test_a_string_that_is_open_to_a_faulty_one_goes_with_it(tmp_path, state, kept):
    pipelines = [*CLEAN["pipelines"], feature("LineString", GAS_ROUTE, GAS | {"id": "B", "soil": "mud"})]
    crossovers = f"pipeline_id,km,other_pipeline_id,other_km,diameter_mm,state\nМГ-1,1,B,1,700,{state}\n"
    found = load_study(study_with(tmp_path, pipelines=pipelines, crossovers=crossovers), skip_invalid=True)
    assert list(found.tables["input_pipelines"]["pipeline_id"]) == kept


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"places": PLACES + "1,many,56,50\n"}, "places.csv"),
        ({"valves": VALVES + "X,1,60\n"}, "no line 'X'"),
        ({"valves": VALVES + "007,99,60\n"}, "beyond the end"),
        ({"toml": "nme = 1"}, "unknown key"),
    ],
)
def test_a_fault_that_is_no_lines_or_leaves_no_line_still_stops_the_run(tmp_path, tables, words):
    assert words in refusal(study_with(tmp_path, **lines(soil="mud"), **tables), skip_invalid=True)
