"""Studies whose every cell is sound, and whose whole is not."""

import numpy as np
import pytest
import shapely
from forms import codes, refusal
from pyproj import Transformer

from pipeqra.models.geometry.geodesy import GEOD, edge_lengths_m
from pipeqra.study.loading import load_study
from support import feature, write_study

GAS = {"id": "G", "fluid": "gas", "diameter_mm": 820, "pressure_mpa": 5.4}
LINE = feature("LineString", [(40, 57), (40, 57.05)], GAS)
GRID = "+proj=tmerc +lon_0=40.5 +x_0=1300000 +y_0=-5900000 +ellps=WGS84"


def places(*rows):
    return "id,name,population,lat,lon\n" + "".join(f"{i},{a},{b},57.01,40.01\n" for i, (a, b) in enumerate(rows))


def parts(folder, *given):
    """Each part is metres east and north of one point."""
    plane = Transformer.from_crs("+proj=aeqd +lon_0=40 +lat_0=57 +datum=WGS84", "EPSG:4326", always_xy=True)
    drawn = [[plane.transform(*point) for point in part] for part in given]
    study = load_study(write_study(folder, pipelines=[feature("MultiLineString", drawn, GAS)]))
    return study.tables["input_pipelines"]["length_km"][0], {code for code, _ in codes(study)}


def test_populations_in_thousands(tmp_path):
    write_study(tmp_path, pipelines=[LINE], places=places(("Липки", 0.4), ("Горки", 12.0), ("Бор", 3.1)))
    assert "likely thousands" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("name", "people", "expected"),
    [
        ("Липки", 0, {"named_but_empty"}),
        ("Контрольная точка", 0, set()),
        ("Липки", 2.5, {"fractional_people"}),
        ("Липки".encode("cp1251").decode("latin1"), 9, {"garbled_names"}),
        ("Липки".encode().decode("cp1251"), 9, {"garbled_names"}),
    ],
)
def test_doubtful_places(tmp_path, name, people, expected):
    write_study(tmp_path, pipelines=[LINE], places=places((name, people), *[("Горки", 30)] * 3))
    assert {code for code, subject in codes(load_study(tmp_path)) if subject == "places.csv"} == expected


@pytest.mark.parametrize("sizes", ["530,720", "1220/1420", "720, 820, 1020", "56,48", "36; 42 in"])
def test_a_list_of_sizes(tmp_path, sizes):
    line = feature("LineString", [(40, 57), (40, 57.05)], GAS | {"diameter_mm": sizes})
    assert "list of sizes" in refusal(write_study(tmp_path, pipelines=[line]))


def test_metres_taken_for_degrees(tmp_path):
    write_study(tmp_path, pipelines=[GAS | {"wkt": "LINESTRING (10 5, 70 5)"}])
    assert "crs = 'local'" in refusal(tmp_path)
    study = load_study(write_study(tmp_path, 'crs = "local"'))
    assert study.tables["input_pipelines"]["length_km"][0] == pytest.approx(0.06)


def test_north_first_in_a_regional_grid(tmp_path):
    east, north = Transformer.from_crs("EPSG:4326", GRID, always_xy=True).transform([40, 40], [57, 57.05])
    line = GAS | {"wkt": shapely.LineString(np.c_[north, east]).wkt}
    study = load_study(write_study(tmp_path, f'crs = "{GRID}"', pipelines=[line]))
    assert study.tables["input_routes"]["latitude"][0] == pytest.approx([57, 57.05])
    assert ("axes_swapped", "pipelines.csv") in codes(study)


def test_far_outside_a_grid(tmp_path):
    line = GAS | {"wkt": "LINESTRING (3500000 6200000, 3501000 6200000)"}
    assert "outside the area" in refusal(write_study(tmp_path, 'crs = "EPSG:32637"', pipelines=[line]))


@pytest.mark.parametrize(
    ("second", "km", "code"),
    [
        ([(0, 2000), (0, 0)], 2, "part_twice"),
        ([(0, 500), (0, 900)], 2, "part_twice"),
        ([(30, 0), (30, 2000)], 4, "parallel_parts"),
        ([(0, 2040), (0, 3000)], 3, "parts_mended"),
        ([(0, 3000), (0, 1980), (0, 1960)], 3, "parts_mended"),
        ([(0, 2060), (0, 3000)], 2.94, "gaps"),
    ],
)
def test_the_parts_of_a_line(tmp_path, second, km, code):
    length_km, found = parts(tmp_path, [(0, 0), (0, 2000)], second)
    assert length_km == pytest.approx(km, abs=1e-4)
    assert code in found


@pytest.mark.parametrize("count", [2, 3, 60])
def test_an_edge_along_a_parallel_stays_on_it(tmp_path, count):
    edge = [(x, 57.0) for x in np.linspace(40, 41, count)]
    write_study(
        tmp_path,
        pipelines=[feature("LineString", edge, GAS)],
        places=[feature("Polygon", [[*edge, (41, 57.1), (40, 57.1), edge[0]]], {"id": "p", "population": 9})],
        roads=[feature("LineString", edge, {"id": "r", "category": "i"})],
    )
    tables = load_study(tmp_path).tables
    shapes = [shapely.from_wkb(tables[name]["geometry"][0]) for name in ("input_places", "input_ways")]
    route = np.c_[tables["input_routes"]["longitude"][0], tables["input_routes"]["latitude"][0]]
    for points in (route, *map(shapely.get_coordinates, shapes)):
        points = points[points[:, 1] == 57]
        azimuth, *_ = GEOD.inv(*points[:-1].T, *points[1:].T)
        is_edge = np.diff(points[:, 0]) > 0
        middles = GEOD.fwd(*points[:-1].T, azimuth, edge_lengths_m(points) / 2)[1][is_edge]
        assert np.abs(middles - 57).max() * 111_360 < 0.51
