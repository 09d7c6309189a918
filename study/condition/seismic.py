"""Seismic zones, by chainage or as polygons, and named earthquakes."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely

from pipeqra.models.geometry.geodesy import Route
from pipeqra.models.quantities import Array
from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.parsing.shapes import repair
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.pipes.lines import Lines

SAMPLE_M = 100.0
_MAPS = ("map_a", "map_b", "map_c")
_STRETCH = {"pipeline_id", "from_km", "to_km"}


def zone_rows(table: Table, lines: Lines, draft: Draft) -> defaultdict[str, list[Row]]:
    """Where polygons overlap, as nested zones do, the highest intensity holds."""
    drawn = [row for row in table.rows if row.geometry is not None and not row.refused]
    measured = Table(table.file, headers=table.headers)
    for row in table.rows:
        if row.geometry is None and row.values.keys() >= _STRETCH:
            row.values.pop("wkt", None)
            measured.rows.append(row)
        elif row.geometry is None and not row.refused:
            draft.faults.append(row.fault("from_km", say("expected pipeline_id, from_km and to_km, or a polygon")))
    found = lines.rows_by_line(measured, "from_km", "to_km")
    for row in drawn:
        repair(row, draft)
    tree = shapely.STRtree([row.geometry for row in drawn])
    for line in lines.by_id.values() if drawn else []:
        for from_m, to_m, inside in _stretches(line.route, tree):
            values = {name: max(drawn[i].values.get(name, 0) for i in inside) for name in _MAPS}
            values = {name: value for name, value in values.items() if value} | {
                "from_km": from_m / 1e3,
                "to_km": to_m / 1e3,
            }
            found[line.id].append(Row(table.file, drawn[inside[0]].number, values))
    return found


def _stretches(route: Route, tree: shapely.STRtree) -> list[tuple[float, float, list[int]]]:
    """Each stretch of a route that lies in some polygons, with their numbers."""

    def points(chainage_m: Array) -> Array:
        longitude, latitude = route.degrees_at(chainage_m).T
        return np.asarray(shapely.points(np.r_[longitude, longitude + 360], np.tile(latitude, 2)))

    def inside(chainage_m: Array) -> list[set[int]]:
        found: list[set[int]] = [set() for _ in chainage_m]
        for point, polygon in tree.query(points(chainage_m), predicate="intersects").T.tolist():
            found[point % chainage_m.size].add(polygon)
        return found

    samples_m = _samples_m(route, tree)
    within = inside(samples_m)
    changes = [i for i, (before, after) in enumerate(pairwise(within)) if before != after]
    low_m, high_m = samples_m[changes], samples_m[1:][changes]
    for _ in range(10 if changes else 0):
        middle_m = (low_m + high_m) / 2
        is_same = np.array([found == within[i] for found, i in zip(inside(middle_m), changes, strict=True)])
        low_m, high_m = np.where(is_same, middle_m, low_m), np.where(is_same, high_m, middle_m)
    edges_m = [0.0, *(low_m + high_m) / 2, route.chainage_m[-1]]
    zones = [within[0], *(within[i + 1] for i in changes)]
    return [(*ends, sorted(zone)) for ends, zone in zip(pairwise(edges_m), zones, strict=True) if zone]


def _samples_m(route: Route, tree: shapely.STRtree) -> Array:
    """Even steps, and a point in each zone that one of them crosses: that of a fault may be narrower than a step."""
    even_m = route.cuts_m(0, route.chainage_m[-1], SAMPLE_M)
    degrees, found = route.degrees_at(even_m), [even_m]
    for turn in (0, 360):
        steps = np.asarray(shapely.linestrings(np.stack([degrees[:-1], degrees[1:]], axis=1) + np.array([turn, 0])))
        step, zone = tree.query(steps, predicate="crosses")
        parts, pair = shapely.get_parts(shapely.intersection(steps[step], tree.geometries[zone]), return_index=True)
        shares = shapely.line_locate_point(steps[step[pair]], shapely.centroid(parts), normalized=True)
        found.append(even_m[step[pair]] + shares * np.diff(even_m)[step[pair]])
    samples_m = np.unique(np.concatenate(found))
    return np.asarray(samples_m[np.isfinite(samples_m)])


def add_earthquakes(table: Table, draft: Draft) -> None:
    for row in table.rows:
        if row.geometry is not None and not row.refused:
            named = {"earthquake_id": row.values["id"], "name": row.values.get("name", row.values["id"])}
            where = {"longitude": row.geometry.x, "latitude": row.geometry.y}
            draft.records["input_earthquakes"].append(row.values | named | where)
