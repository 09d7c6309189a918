"""A clean study, writers of its other forms, and a comparison of what is loaded."""

import zipfile

import numpy as np
import pyogrio
import pytest
import shapely
import xlsxwriter
from pyproj import Transformer

from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from support import feature, write_study

# No edge bends enough to be given more vertices, so every coordinate system yields the same ones.
GAS_ROUTE = [(50.0, 56.0), (50.05, 56.01), (50.055, 56.066)]
OIL_ROUTE = [(50.0, 56.05), (50.005, 56.106)]
GAS = {"id": "МГ-1", "name": "Север", "fluid": "gas", "diameter_mm": 1420, "pressure_mpa": 7.3549875, "soil": "clay"}
OIL = {"id": "007", "name": "Юг", "fluid": "oil", "diameter_mm": 720, "pressure_mpa": 4.903325}
CLEAN = {
    "pipelines": [feature("LineString", GAS_ROUTE, GAS), feature("LineString", OIL_ROUTE, OIL)],
    "places": "id,name,population,latitude,longitude\n01,Берёзовка,1200,56.002,50.01\n02,Ясное,35,55.9975,50.1\n",
    "valves": "pipeline_id,km,closing_time_s\nМГ-1,2.6,90\n007,4.05,300\n",
}
LINES_CSV = (
    "id,name,fluid,diameter_mm,pressure_mpa,soil\nМГ-1,Север,gas,1420,7.3549875,clay\n007,Юг,oil,720,4.903325,\n"
)
VERTICES = [(line["id"], *point) for line, route in ((GAS, GAS_ROUTE), (OIL, OIL_ROUTE)) for point in route]
PROVENANCE = {"input_files", "warnings", "study_details", "source_file", "source_row", "source_rows"}


def study_with(folder, files=None, **tables):
    """The clean study, with some tables replaced or left out (None), and some files added."""
    write_study(folder, **{name: rows for name, rows in (CLEAN | tables).items() if rows is not None})
    for name, content in (files or {}).items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def assert_same(found, expected, tolerance=1e-12):
    """Every input table, but for where its rows came from."""
    assert found.tables.keys() == expected.tables.keys()
    assert found.values == expected.values
    for name in expected.tables.keys() - PROVENANCE - {"parameters"}:
        ours, theirs = found.tables[name], expected.tables[name]
        assert (set(ours), len(ours)) == (set(theirs), len(theirs)), name
        for column in set(theirs) - PROVENANCE:
            for a, b in zip(ours[column], theirs[column], strict=True):
                if isinstance(b, bytes):
                    a, b = (shapely.get_coordinates(shapely.from_wkb(own)) for own in (a, b))
                if isinstance(b, float | np.ndarray):
                    assert np.allclose(a, b, rtol=tolerance, atol=0, equal_nan=True), (name, column, a, b)
                else:
                    assert a == b, (name, column)


def refusal(path, **options):
    with pytest.raises(StudyError) as caught:
        load_study(path, **options)
    return str(caught.value)


def codes(study):
    return {(notice.code, notice.subject_id) for notice in study.notices}


def write_book(path, **sheets):
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def grid(text):
    return [line.split(",") for line in text.splitlines()]


def write_layer(path, records, shapes=None, crs="EPSG:4326", **options):
    """`shapes` are in WGS 84, and are written in `crs`."""
    names = list(dict.fromkeys(name for record in records for name in record))
    columns = [[record.get(name) for record in records] for name in names]
    columns = [np.array(own, dtype=object if isinstance(own[0], str) else None) for own in columns]
    if shapes is not None:
        project = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
        shapes = shapely.transform(shapes, project, include_z=None, interleaved=False)
        options |= {"crs": crs, "geometry_type": shapes[0].geom_type + " Z" * shapes[0].has_z}
    pyogrio.raw.write(path, None if shapes is None else shapely.to_wkb(shapes), columns, names, **options)


def write_lines(path, crs="EPSG:4326", records=(GAS, OIL), **options):
    write_layer(path, records, [shapely.LineString(route) for route in (GAS_ROUTE, OIL_ROUTE)], crs, **options)


def pack(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, folder + file.name)
            file.unlink()


def kml(lines, as_table=False):
    marks = []
    for values, route in lines:
        cells = "".join(f"<tr><td>{key}</td><td>{value}</td></tr>" for key, value in values.items())
        data = "".join(f'<Data name="{key}"><value>{value}</value></Data>' for key, value in values.items())
        about = (
            f"<description><![CDATA[{cells}]]></description>" if as_table else f"<ExtendedData>{data}</ExtendedData>"
        )
        points = " ".join(",".join(map(str, (*point, 0)[:3])) for point in route)
        marks.append(f"<Folder><Placemark>{about}<LineString><coordinates>{points}</coordinates></LineString>")
        marks.append("</Placemark></Folder>")
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(marks)}</Document></kml>'
