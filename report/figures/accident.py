"""The effects around one break, read from the stored footprints, and the outlines of their zones."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import contourpy
import numpy as np
import shapely
import shapely.affinity
from scipy.ndimage import gaussian_filter, map_coordinates
from scipy.special import ndtr, ndtri
from shapely.geometry.base import BaseGeometry

from pipeqra.models.footprints.footprint import DEVIATE_LIMIT, Footprint
from pipeqra.models.footprints.intensity import FATAL_FLUX, LEAST, as_intensity
from pipeqra.models.geometry.geodesy import LocalPlane, Route
from pipeqra.models.quantities import Array
from pipeqra.report.results import Results
from pipeqra.warehouse.codecs import decode_footprints, decode_ground, rows

LETHALITY, POOL = "lethality", "pool"
NODES = 161


class Zone(NamedTuple):
    """`shape` is in metres from the break, along the flow and to its left."""

    effect: str
    level: float
    shape: BaseGeometry


class Accident:
    """One scenario at one point. Between break points its footprints are blended, as they are for the risk."""

    def __init__(self, spans: Sequence[Any], footprints: Mapping[str, Footprint]) -> None:
        """`spans` are rows of accident_spans.sql."""
        self.blends: dict[str, list[tuple[Footprint, float]]] = {}
        for span in spans:
            self.blends.setdefault(span.effect, []).append((footprints[span.footprint_id], span.weight))

    def half_m(self, effect: str) -> Array:
        return np.asarray(np.max([footprint.half_m for footprint, _ in self.blends[effect]], axis=0))

    def at(self, effect: str, along_m: Array, across_m: Array) -> Array:
        """The probability of death, kW/m² or kPa. It is zero beyond the tables."""
        total = np.zeros(np.broadcast(along_m, across_m).shape)
        for footprint, weight in self.blends[effect]:
            nodes = [
                (metres / half + 1) * (count - 1) / 2
                for metres, half, count in zip(
                    np.broadcast_arrays(along_m, across_m), footprint.half_m, footprint.deviate.shape, strict=True
                )
            ]
            deviate = map_coordinates(footprint.deviate.astype(float), nodes, order=1, cval=-DEVIATE_LIMIT)
            total += weight * (ndtr(deviate) if effect == LETHALITY else as_intensity(effect, deviate) / 1e3)
        return total

    def outline(self, effect: str, level: float) -> BaseGeometry:
        """The ground on which an effect is above a level. Intensities too low for the tables have none."""
        if effect not in self.blends or 1e3 * level < LEAST.get(effect, 0):
            return shapely.Polygon()
        x, y = (np.linspace(-half, half, NODES) for half in self.half_m(effect))
        values = self.at(effect, x[None, :], y[:, None])
        if effect == LETHALITY:
            return above(x, y, ndtri(values.clip(1e-12, 1 - 1e-12)), float(ndtri(level)))
        return above(x, y, np.log(np.maximum(values, 1e-3)), math.log(level))

    def fatal_outline(self) -> BaseGeometry:
        """The ground on which nobody survives, at the nearer break point."""
        table = max(self.blends[LETHALITY], key=lambda pair: pair[1])[0].unsheltered
        return above(*table.axes(), gaussian_filter(table.deviate.T.astype(float), 1.0), 0.0)


def above(x: Array, y: Array, values: Array, level: float) -> BaseGeometry:
    """Where a grid, with a row for each y, is above a level."""
    outlines: Any = contourpy.contour_generator(x, y, values, fill_type="OuterOffset").filled(level, np.inf)
    polygons = []
    for points, offsets in zip(*outlines, strict=True):
        shell, *holes = np.split(points, offsets[1:-1])
        polygons.append(shapely.make_valid(shapely.Polygon(shell, holes), method="structure", keep_collapsed=False))
    return shapely.union_all(polygons) if polygons else shapely.Polygon()


def accidents_at(results: Results, pipeline_id: str, km: float) -> dict[str, Accident]:
    """Every scenario that has a footprint at a point."""
    spans = results.frame("accident_spans", line=pipeline_id, km=km)
    footprints = decode_footprints(spans)
    return {str(name): Accident(rows(own), footprints) for name, own in spans.groupby("scenario")}


def key_zones(results: Results, key: Any) -> Iterator[Zone]:
    """The zones of a row of `key_scenarios`, each effect's from the widest inward."""
    where = {"line": key.pipeline_id, "km": key.km}
    accident = accidents_at(results, key.pipeline_id, key.km).get(key.scenario)
    for row in results.rows("nearest_zones", **where, scenario=key.scenario):
        shape: BaseGeometry = shapely.Polygon()
        if accident and row.effect in accident.blends:
            shape = accident.outline(row.effect, row.level)
        elif accident and row.effect == FATAL_FLUX and row.along_m:
            shape = accident.fatal_outline()
        elif row.effect not in (LETHALITY, *LEAST) and row.along_m == row.across_m:
            shape = shapely.Point(0, 0).buffer(row.along_m, quad_segs=32)
        if not shape.is_empty:
            yield Zone(row.effect, row.level, shape)
    for spill in results.rows("spill_at", **where, hole=key.scenario.rpartition(".")[0]):
        if spill.area_m2:
            pool = decode_ground(spill).pool(spill.area_m2)
            yield Zone(POOL, math.nan, shapely.Polygon(np.column_stack(pool.outline_m())))


def in_degrees(shape: BaseGeometry, route: Route, km: float) -> BaseGeometry:
    """A shape of the pipe's frame at a point of its route."""
    at_m = np.array([km * 1e3])
    plane = LocalPlane(*route.degrees_at(at_m)[0])
    [(east, north)] = plane.from_degrees(route.degrees_at(at_m + 1, at_m))
    turned = shapely.affinity.rotate(shape, math.atan2(north, east), (0, 0), use_radians=True)
    return shapely.transform(turned, plane.to_degrees)
