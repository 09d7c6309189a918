"""Risk depends on what stands on the ground, not on where that is or how it was drawn."""

import json

import numpy as np
import pytest
import shapely
from pyproj import Transformer
from shapely.geometry import mapping, shape

from support import SITE, Site, feature, run_stages, straight, write_study

BENT = [(-4000, -500), (0, 0), (3000, 2500)]


def places(site=SITE):
    return [
        site.box("village", -400, 220, 200, 700, 500),
        site.point("hamlet", 900, 150, 40),
        site.point("probe", 0, -300),
    ]


def figures(run):
    found = run.query("FROM place_risk ORDER BY place_id")[["potential_risk_per_year", "collective_risk_per_year"]]
    totals = run.query("SELECT sum(COLUMNS(* EXCLUDE (pipeline_id, variant))) FROM pipeline_risk")
    curve = run.query(
        "SELECT frequency_per_year FROM fn_curve WHERE scope = 'network' AND deaths IN (1, 10) ORDER BY deaths"
    )
    return np.r_[found.to_numpy().ravel(), totals.to_numpy().ravel(), curve.to_numpy().ravel()]


def worst_social_ratio(run):
    return run.one("SELECT max(value / limit_value) FROM verdicts WHERE criterion = 'social_risk_public'")


def same(run, other, tolerance=1e-3):
    # The F/N curve counts whole break points, so it moves in steps of a point's share.
    assert figures(run)[:-2] == pytest.approx(figures(other)[:-2], rel=tolerance)
    assert figures(run)[-2:] == pytest.approx(figures(other)[-2:], rel=0.02)


@pytest.fixture(scope="module")
def base(assessed):
    return assessed(pipelines=[SITE.line(points=BENT)], places=places())


@pytest.mark.parametrize("where", [(20, 0), (75, 71), (-60, -45), (180, 66)])
@pytest.mark.slow
def test_risk_does_not_change_with_latitude_or_over_the_antimeridian(assessed, base, where):
    site = Site(*where)
    same(assessed(pipelines=[site.line(points=straight(BENT))], places=places(site)), base)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:32639", "EPSG:28409"])
@pytest.mark.slow
def test_risk_does_not_change_with_the_files_coordinate_system(tmp_path, warehouse, base, crs):
    project = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    for name, features in {"pipelines": [SITE.line(points=BENT)], "places": places()}.items():
        for item in features:
            item["geometry"] = mapping(shapely.transform(shape(item["geometry"]), project, interleaved=False))
        document = {
            "type": "FeatureCollection",
            "crs": {"type": "name", "properties": {"name": crs}},
            "features": features,
        }
        (write_study(tmp_path) / f"{name}.geojson").write_text(json.dumps(document))
    same(run_stages(tmp_path, warehouse), base)


def test_risk_does_not_change_with_vertex_density(assessed, base):
    dense = shapely.get_coordinates(shapely.LineString(BENT).segmentize(7))
    same(assessed(pipelines=[SITE.line(points=dense)], places=places()), base)


def test_cutting_a_line_in_two_beside_a_village_changes_neither_risk_nor_verdict(assessed, base):
    cut = (-160, -20)
    run = assessed(pipelines=[SITE.line("A", [BENT[0], cut]), SITE.line("B", [cut, *BENT[1:]])], places=places())
    same(run, base, 5e-3)
    assert worst_social_ratio(run) == pytest.approx(worst_social_ratio(base), rel=0.05)


def test_unordered_and_reversed_parts_give_the_same_line(assessed, base):
    parts = [[(-2000, -250), (0, 0)], [(3000, 2500), (0, 0)], [(-4000, -500), (-2000, -250)]]
    line = feature("MultiLineString", [SITE.degrees(part) for part in parts], SITE.line()["properties"])
    same(assessed(pipelines=[line], places=places()), base)


def test_two_identical_lines_double_the_risk(assessed, base):
    twins = assessed(pipelines=[SITE.line("A", BENT), SITE.line("B", BENT)], places=places())
    assert figures(twins) == pytest.approx(2 * figures(base), rel=1e-9)


def test_halving_every_step_hardly_moves_a_figure(assessed, base):
    toml = "[parameters.numerics]\nfootprint_nodes = 128\nflame_strips = 32\nsteps_per_radius = 40"
    same(assessed(pipelines=[SITE.line(points=BENT)], places=places(), toml=toml), base, 0.01)
