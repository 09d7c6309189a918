"""Invented studies, laid out in metres, and a quick way to assess them."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from pyproj import Proj

from pipeqra.flows import Assessment
from pipeqra.flows.runtime.direct import compute
from pipeqra.study.loading import load_study
from pipeqra.study.parameters.registry import default_parameters, values_of
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import Shards
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.runs.ledger import RunEntry, now, record_run

ROOT = Path(__file__).parents[1]
DEFAULTS = values_of(default_parameters())

# The line of the cross-checks in docs/validation.md.
REFERENCE = {
    "fluid": "gas",
    "diameter_mm": 1420,
    "wall_mm": 16.5,
    "pressure_mpa": 7.4,
    "accidents_per_1000km_year": 0.1,
}
STRAIGHT = [(-5000, 0), (5000, 0)]


class Site:
    """Metres east and north of a point, by PROJ's own projection and not the product's."""

    def __init__(self, longitude=50.0, latitude=56.0):
        self._projection = Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, ellps="WGS84")

    def degrees(self, points):
        return np.column_stack(self._projection(*np.array(points, dtype=float).T, inverse=True)).tolist()

    def line(self, key="L", points=STRAIGHT, **properties):
        return feature("LineString", self.degrees(points), {"id": key} | REFERENCE | properties)

    def point(self, key, x, y, population=0, **properties):
        return feature("Point", self.degrees([(x, y)])[0], {"id": key, "population": population} | properties)

    def box(self, key, x0, y0, x1, y1, population, **properties):
        ring = self.degrees([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)])
        return feature("Polygon", [ring], {"id": key, "population": population} | properties)


SITE = Site()


def feature(kind, coordinates, properties):
    properties = {name: value for name, value in properties.items() if value is not None}
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def write_study(folder, toml=None, **tables):
    """A table is a list of features (GeoJSON), a list of records (CSV), or a CSV file's text."""
    folder.mkdir(parents=True, exist_ok=True)
    if toml is not None:
        (folder / "study.toml").write_text(toml, encoding="utf-8")
    for name, rows in tables.items():
        if isinstance(rows, str):
            (folder / f"{name}.csv").write_text(rows, encoding="utf-8")
        elif "geometry" in rows[0]:
            text = json.dumps({"type": "FeatureCollection", "features": rows}, ensure_ascii=False)
            (folder / f"{name}.geojson").write_text(text, encoding="utf-8")
        else:
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
                writer.writeheader()
                writer.writerows(rows)
    return folder


class Run(Assessment):
    def one(self, sql, *parameters):
        [[value]] = self.query(sql, parameters).to_numpy().tolist()
        return value

    def mapping(self, sql, *parameters):
        return dict(self.query(sql, parameters).itertuples(index=False))

    def potentials(self):
        return self.mapping("SELECT place_id, potential_risk_per_year FROM place_risk")

    def computed(self):
        return set(self.query("SELECT stage FROM stage_runs WHERE status = 'computed'")["stage"])


def run_stages(folder, warehouse):
    """The product's stages, keys and warehouse, without the seconds that Prefect adds to each run."""
    study, cache = load_study(folder), Cache(warehouse.cache_folder)
    shards = Shards(study, cache)
    stages = compute(shards, shards.steps(STAGES), study.values, cache)
    entry = RunEntry(now(), study.settings.name, str(folder), "0" * 32)
    return Run(record_run(warehouse, entry, stages, shards.blocks()), warehouse.folder)


def pipeqra(*arguments, cwd=None, **environment):
    """The real command, in a process of its own."""
    command = [sys.executable, "-m", "pipeqra.cli", *map(str, arguments)]
    variables = os.environ | {"PIPEQRA_DEBUG": ""} | environment
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd, env=variables, timeout=900)


def shared_study(name):
    folder = ROOT.parent / "shared" / "data" / "studies" / name
    if not folder.is_dir():
        pytest.skip(f"the real study {name} is not beside the checkout")
    return folder


OIL = {"fluid": "oil", "diameter_mm": 720, "wall_mm": 10, "pressure_mpa": 6.3, "accidents_per_1000km_year": None}


def straight(points=STRAIGHT):
    """With a vertex every 500 m. A longer edge runs as it is drawn in degrees, and bows away from the straight way."""
    return shapely.get_coordinates(shapely.segmentize(shapely.LineString(points), 500)).tolist()


def oil_line(key="L", points=STRAIGHT, **properties):
    return SITE.line(key, straight(points), **OIL | properties)


def profile(*points, line="L"):
    return [{"pipeline_id": line, "km": km, "elevation_m": metres} for km, metres in points]
