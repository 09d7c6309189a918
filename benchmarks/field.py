"""The risk field of a winding gas line, against a plain NumPy sum over sources 10 m apart.

Both read the same tables of lethality, so the error is that of the integral along the line. The plain sum lies in a
plane of PROJ's, and interpolates only the points that a source's table covers.
"""

import json
import sys
import time
import timeit
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pyproj import Proj
from scipy.special import ndtr

from pipeqra.flows import Assessment
from pipeqra.flows.runtime.direct import compute
from pipeqra.models.footprints.footprint import Footprint
from pipeqra.models.geometry.geodesy import earth_centred_m
from pipeqra.models.quantities import Array
from pipeqra.study.loading import load_study
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import Shards
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.codecs import decode_field, decode_footprints, decode_routes, rows
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.runs.ledger import RunEntry, now, record_run

PROJECTION = Proj(proj="aeqd", lon_0=50, lat_0=56, ellps="WGS84")
LINE = {"id": "L", "fluid": "gas", "diameter_mm": 1420, "wall_mm": 16.5, "pressure_mpa": 7.4}
EAST_M = np.arange(-10e3, 10e3 + 1, 200)
VERTICES_M = np.c_[EAST_M, 400 * np.sin(EAST_M / 700)]
POINTS_M = np.mgrid[-11e3:11e3:50, -1400:1400:50].reshape(2, -1).T
STEP_M = 10
LEAST_RATIO, MOST_ERROR = 50, 0.02


def assess(folder: Path) -> Assessment:
    degrees = np.column_stack(PROJECTION(*VERTICES_M.T, inverse=True)).tolist()
    line = {"type": "Feature", "properties": LINE, "geometry": {"type": "LineString", "coordinates": degrees}}
    (source := folder / "study").mkdir()
    (source / "pipelines.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [line]}))
    warehouse = Warehouse(folder / "warehouse")
    warehouse.prepare()
    study, cache = load_study(source), Cache(warehouse.cache_folder)
    shards = Shards(study, cache)
    stages = compute(shards, shards.steps(STAGES), study.values, cache)
    entry = RunEntry(now(), study.settings.name, str(source), "0" * 32)
    return Assessment(record_run(warehouse, entry, stages, shards.blocks()), warehouse.folder)


def plain_sum(scenarios: list[tuple[Footprint, float]]) -> Array:
    """Each scenario has its table and its rate per metre and year, which hold along the whole line."""
    risk, (east_m, north_m) = np.zeros(len(POINTS_M)), np.ascontiguousarray(POINTS_M.T)
    for start, edge in zip(VERTICES_M[:-1], np.diff(VERTICES_M, axis=0), strict=True):
        length_m = np.hypot(*edge)
        count, (cos, sin) = round(length_m / STEP_M), edge / length_m
        for x, y in start + np.outer((np.arange(count) + 0.5) / count, edge):
            along_m, left_m = (east_m - x) * cos + (north_m - y) * sin, (north_m - y) * cos - (east_m - x) * sin
            for table, rate in scenarios:
                near = np.flatnonzero((np.abs(along_m) < table.half_along_m) & (np.abs(left_m) < table.half_across_m))
                risk[near] += rate * length_m / count * lethality(table, along_m[near], left_m[near])
    return risk


def lethality(table: Footprint, along_m: Array, left_m: Array) -> Array:
    nodes = table.deviate
    row = (along_m / table.half_along_m + 1) / 2 * (nodes.shape[0] - 1)
    column = (left_m / table.half_across_m + 1) / 2 * (nodes.shape[1] - 1)
    i, j = np.minimum(row.astype(int), nodes.shape[0] - 2), np.minimum(column.astype(int), nodes.shape[1] - 2)
    a, b = row - i, column - j
    behind, ahead = ((1 - b) * nodes[k, j] + b * nodes[k, j + 1] for k in (i, i + 1))
    return np.asarray(ndtr((1 - a) * behind + a * ahead))


def main() -> None:
    with TemporaryDirectory() as name:
        run = assess(Path(name))
        sources, routes = run.query("FROM risk_sources"), decode_routes(run.query("FROM input_routes"))
        tables = decode_footprints(run.query("FROM footprints"))
    if sources["scenario"].duplicated().any():
        sys.exit("The plain sum expects one source for each scenario of an even line.")
    points = earth_centred_m(*PROJECTION(*POINTS_M.T, inverse=True))

    def field() -> Array:
        """The tables are new each time, so that their running integrals are paid for."""
        fresh = {key: Footprint(*table.half_m, table.deviate) for key, table in tables.items()}
        return decode_field(sources, routes, fresh).at(points)

    field_s = min(timeit.repeat(field, timer=time.process_time, repeat=3, number=1))
    start_s = time.process_time()
    expected = plain_sum([(tables[row.footprint_id], row.from_rate_per_km_year / 1e3) for row in rows(sources)])
    plain_s = time.process_time() - start_s
    matters = expected > 0.01 * expected.max()
    error = np.abs(field()[matters] / expected[matters] - 1).max()
    print(f"{sources['to_km'].max():.1f} km, {len(sources)} scenarios, {len(points):,} points")
    print(f"risk field: {1e3 * field_s:.0f} ms of CPU\nplain sum: {plain_s:.2f} s of CPU")
    print(f"ratio: {plain_s / field_s:.0f}; target: {LEAST_RATIO} at least")
    print(
        f"largest error at {matters.sum():,} points above 1% of the peak: {error:.2%}; target: {MOST_ERROR:.0%} at most"
    )
    sys.exit(bool(plain_s < LEAST_RATIO * field_s or error > MOST_ERROR))


if __name__ == "__main__":
    main()
