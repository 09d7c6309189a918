"""Where each row of a table is: from its shape, its WKT or its coordinates, to degrees."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from pipeqra.study.formats import limits, read_geojson, read_gis
from pipeqra.study.formats.raw import RawTable
from pipeqra.study.messages.faults import Fault, UnreadableError
from pipeqra.study.messages.language import either, say
from pipeqra.study.messages.notices import Notice, notice
from pipeqra.study.notation.columns import TableSpec
from pipeqra.study.notation.coordinates import AREA_SLACK_DEGREES, LOCAL, Coordinates, local_grid
from pipeqra.study.parsing.edges import as_drawn
from pipeqra.study.parsing.rows import Row, Table

PAIRS = (("longitude", "latitude"), ("easting", "northing"), ("x", "y"))
FAR_OUTSIDE_DEGREES = 20.0
"""No grid is used this far beyond its area."""
RUSSIA = ((41.0, 19.0), (82.0, 180.0))
"""The least and the greatest latitude and longitude."""
WIDEST_DEGREES = 20.0
"""In a local grid, a layer that is narrower than this many metres may be one in degrees."""
_AXES = {name for pair in PAIRS for name in pair}
_MULTIPLE: dict[str, Callable[[Any], BaseGeometry]] = {
    "LineString": shapely.MultiLineString,
    "Polygon": shapely.MultiPolygon,
}


@dataclass(frozen=True)
class Systems:
    """The coordinate systems that study.toml names: for this table, and for every file that states none."""

    own: str | None = None
    general: str | None = None


def has_location(row: Row) -> bool:
    return "wkt" in row.values or any(row.values.keys() >= set(pair) for pair in PAIRS)


class Locator:
    def __init__(self, spec: TableSpec, systems: Systems, faults: list[Fault], notices: list[Notice]) -> None:
        self._spec, self._systems, self._faults, self._notices = spec, systems, faults, notices
        self.local_grid = ""

    def locate(self, table: Table, raw: RawTable, shapes: tuple[str, ...]) -> None:
        """Give each row its geometry, of one of the `shapes`, or else a fault. Raises if the table as a whole fails."""
        groups: dict[str, list[tuple[Row, BaseGeometry]]] = {}
        for index, row in enumerate(table.rows):
            try:
                if found := self._given(row, raw.geometries[index] if raw.geometries else None, shapes):
                    groups.setdefault(found[0], []).append((row, found[1]))
            except UnreadableError as error:
                self._faults.append(row.fault("geometry", str(error)))
                row.refused.add("geometry")
        for way, own in groups.items():
            rows, geometries = [row for row, _ in own], np.array([geometry for _, geometry in own], dtype=object)
            limits.check(int(shapely.get_num_coordinates(geometries).sum()), "vertices")
            if way == "drawn" and raw.metres_per_unit != 1:
                scaled = shapely.get_coordinates(geometries) * raw.metres_per_unit
                geometries = shapely.set_coordinates(shapely.force_2d(geometries), scaled)
                self._notices.append(notice("plan_units", table.file, metres=raw.metres_per_unit))
            system, is_assumed = self._system(way, raw, geometries)
            if way == "x" and system.is_projected and system.is_northing_first(shapely.get_coordinates(geometries)):
                geometries = shapely.transform(geometries, lambda points: points[:, ::-1])
            elif system.is_projected:
                geometries = self._within_area(table.file, geometries, system)
            elif way == "x" and _is_within(shapely.get_coordinates(geometries), *RUSSIA):
                self._notices.append(notice("x_as_longitude", table.file))
            self._place(table.file, rows, geometries, system, is_assumed)
            table.coordinates = table.coordinates or system
            if system.lacks_datum:
                self._notices.append(notice("no_datum", table.file))
            if is_assumed and raw.cuts_names:
                self._notices.append(notice("no_crs", table.file))

    def _within_area(self, file: str, geometries: np.ndarray, system: Coordinates) -> np.ndarray:
        """Surveyors put north first, and their layers often keep that order."""
        points = shapely.get_coordinates(geometries)
        if not np.isfinite(points).all() or (outside := system.outside_degrees(points)) <= AREA_SLACK_DEGREES:
            return geometries
        if outside > 2 * AREA_SLACK_DEGREES and system.outside_degrees(points[:, ::-1]) == 0:
            self._notices.append(notice("axes_swapped", file, system=system.name))
            return shapely.transform(geometries, lambda x, y, *z: (y, x, *z), include_z=None, interleaved=False)  # type: ignore[call-overload,no-any-return]
        if FAR_OUTSIDE_DEGREES < outside < np.inf:
            raise UnreadableError(
                say(
                    "lies {outside:.0f}° outside the area of {name}; check the zone, units and order of axes",
                    outside=outside,
                    name=system.name,
                )
            )
        self._notices.append(notice("outside_grid", file, system=system.name))
        return geometries

    def _given(
        self, row: Row, drawn: BaseGeometry | str | None, shapes: tuple[str, ...]
    ) -> tuple[str, BaseGeometry] | None:
        """How a row is placed, and its geometry as it is given."""
        values = row.values
        if isinstance(drawn, str):
            raise UnreadableError(drawn)
        if drawn is not None:
            way, geometry = "drawn", drawn
        elif "wkt" in values:
            way, geometry = "wkt", _from_wkt(values["wkt"])
        elif pair := next((pair for pair in PAIRS if pair[0] in values and pair[1] in values), None):
            way, geometry = pair[0], shapely.Point(values[pair[0]], values[pair[1]])
            if "Point" in shapes:
                return way, geometry
        elif row.refused & {*_AXES, "wkt"} or self._spec.is_drawn_or_measured or self._spec.name == "pipelines":
            return None
        else:
            if "Point" in shapes:
                raise UnreadableError(say("has no geometry; expected latitude and longitude, a shape, or a wkt column"))
            raise UnreadableError(say("has no geometry; expected a shape, or a wkt column"))
        geometry = _simplest(geometry)
        # A drawing and a track have no polygons but closed lines.
        if isinstance(geometry, shapely.MultiLineString) and len(geometry.geoms) == 1 and "LineString" not in shapes:
            geometry = geometry.geoms[0]
        is_ring = isinstance(geometry, shapely.LineString) and geometry.is_closed and len(geometry.coords) > 3
        if is_ring and "Polygon" in shapes and "LineString" not in shapes:
            geometry = shapely.Polygon(geometry.coords)
        if geometry.geom_type not in shapes or geometry.is_empty:
            kind = geometry.geom_type
            got = say("an empty {kind}", kind=kind) if geometry.is_empty else say("a {kind}", kind=kind)
            raise UnreadableError(say("expected a {names}, got {got}", names=either(shapes), got=got))
        return way, geometry

    def _system(self, way: str, raw: RawTable, geometries: np.ndarray) -> tuple[Coordinates, bool]:
        """The system of some geometries, and whether WGS 84 is only assumed."""
        own, general = self._systems.own, self._systems.general
        if general and general.endswith(LOCAL):
            if way == "longitude" or (way == "drawn" and raw.crs and own != LOCAL):
                raise UnreadableError(
                    say("is tied to the earth, but the study is in a local grid; give it in that grid")
                )
            if own != LOCAL and way != "easting" and raw.format != "DXF" and _look_like_degrees(geometries):
                raise UnreadableError(
                    say(
                        "its coordinates look like degrees, but the study is in a local grid; if they are metres, set "
                        '{name} = "local" under [crs]',
                        name=self._spec.name,
                    )
                )
            if general == LOCAL and not self.local_grid:
                self.local_grid = local_grid(
                    *np.nan_to_num(np.median(shapely.get_coordinates(geometries), axis=0)).round(-3)
                )
            return Coordinates(self.local_grid or general), False
        if way == "drawn" and not own:
            if raw.crs:
                return Coordinates(raw.crs), False
            # The GeoJSON standard makes degrees WGS 84.
            if raw.format == read_geojson.FORMAT and np.abs(shapely.get_coordinates(geometries)).max() <= 360:
                return Coordinates(), False
        if not (named := own or general):
            if way == "easting":
                raise UnreadableError(
                    say("has grid coordinates; name their system as crs in study.toml, or set crs = 'local'")
                )
            if raw.format == "DXF":
                raise UnreadableError(
                    say("a drawing states no system; name it as crs in study.toml, or set crs = 'local'")
                )
            return Coordinates(), way != "longitude"
        system = Coordinates(named)
        if system.is_projected and way == "longitude":
            return Coordinates(), False
        if system.is_projected and np.abs(shapely.get_coordinates(geometries)).max() <= 180:
            advice = say('set {name} = "EPSG:4326" under [crs], if they are', name=self._spec.name)
            raise UnreadableError(
                say("its coordinates look like degrees, but study.toml names a grid; {advice}", advice=advice)
            )
        return system, False

    def _place(self, file: str, rows: list[Row], given: np.ndarray, system: Coordinates, is_assumed: bool) -> None:
        points, owners = shapely.get_coordinates(given, return_index=True)
        degrees = system.degrees(points)
        is_off = ~((np.abs(degrees[:, 0]) <= 360) & (np.abs(degrees[:, 1]) <= 90))
        lost = {int(owner): point for owner, point in zip(owners[is_off], points[is_off], strict=True)}
        for owner, (x, y) in lost.items():
            rows[owner].refused.add("geometry")
            if abs(x) <= 90 < abs(y) <= 180:
                cause = say("latitude and longitude are swapped; expected longitude first")
            elif is_assumed or not system.is_projected:
                cause = say("expected degrees, or a coordinate system: in the file (a .prj), or as crs in study.toml")
                cause += say(", where crs = 'local' is a grid with no known origin")
            else:
                cause = say("check that its coordinate system is {name}", name=system.name)
            message = say("({x:.10g}, {y:.10g}) is not on the earth; {cause}", x=x, y=y, cause=cause)
            if len(lost) == len(rows) > 1:
                self._faults.append(Fault(file, None, "geometry", message))
                for row in rows:
                    row.refused.add("geometry")
                return
            self._faults.append(rows[owner].fault("geometry", message))
        degrees[is_off] = 0
        placed = shapely.set_coordinates(shapely.force_2d(given), degrees)
        keeps_heights = self._spec.name in ("pipelines", "routes")
        for index, (row, geometry) in enumerate(zip(rows, placed, strict=True)):
            if index in lost:
                continue
            row.geometry = (
                geometry if keeps_heights or isinstance(geometry, shapely.Point) else as_drawn(geometry, system)
            )
            row.system, row.is_system_assumed = system, is_assumed
            if keeps_heights and given[index].has_z:
                heights_m = shapely.get_coordinates(given[index], include_z=True)[:, 2] * system.height_unit_m
                raised = np.c_[shapely.get_coordinates(geometry), heights_m]
                row.geometry = shapely.set_coordinates(shapely.force_3d(geometry), raised)


def _is_within(points: np.ndarray, least: tuple[float, float], greatest: tuple[float, float]) -> bool:
    return bool(((points >= least) & (points <= greatest)).all())


def _look_like_degrees(geometries: np.ndarray) -> bool:
    points = shapely.get_coordinates(geometries)
    is_small = _is_within(points, (-180, -90), (180, 90)) and np.ptp(points, axis=0).max() < WIDEST_DEGREES
    return bool(is_small and (points % 1).any())


def _simplest(geometry: BaseGeometry) -> BaseGeometry:
    """A GIS wraps one point as a MultiPoint, and like shapes as a collection."""
    if geometry.geom_type not in ("MultiPoint", "GeometryCollection"):
        return geometry
    parts = list(shapely.get_parts(shapely.get_parts(geometry)))
    kinds = {part.geom_type for part in parts}
    if len(parts) == 1:
        return parts[0]  # type: ignore[no-any-return]
    is_alike = len(kinds) == 1 and kinds <= _MULTIPLE.keys() and not any(part.is_empty for part in parts)
    return _MULTIPLE[kinds.pop()](parts) if is_alike else geometry


def _from_wkt(text: str) -> BaseGeometry:
    if re.match("(?i)CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE", text) and (
        straight := read_gis.linear(text)
    ):
        return straight
    try:
        # Nesting without end would overflow the parser's stack.
        geometry = shapely.from_wkt(text, on_invalid="ignore") if text.upper().count("COLLECTION") < 10 else None
    except (ShapelyError, NotImplementedError):
        geometry = None
    if geometry is None:
        raise UnreadableError(
            say("expected WKT, such as LINESTRING (37.1 55.2, 37.3 55.2), got {text!r}", text=text[:40])
        )
    return geometry
