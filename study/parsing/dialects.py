"""Tables in other people's words: OpenStreetMap, Global Energy Monitor, and layers that hold more than lines."""

import re
from collections.abc import Callable, Collection

import shapely
from shapely.geometry.base import BaseGeometry

from pipeqra.study.formats.raw import RawTable
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import Notice, listed, notice
from pipeqra.study.notation import cells
from pipeqra.study.notation.columns import TableSpec
from pipeqra.study.notation.folding import fold
from pipeqra.study.parsing.headers import names_of

_OSM_SIGNS = {"@id", "osm_id", "full_id", "man_made", "highway", "fclass", "other_tags"}
_OSM = {
    "pipelines": {"substance": "fluid", "diameter": "diameter_mm", "pressure": "pressure_bar", "location": "laying"},
    "roads": {"highway": "category", "fclass": "category", "maxspeed": "speed_km_h"},
    "railways": {"maxspeed": "speed_km_h"},
    "places": {"amenity": "kind"},
    "waters": {"width": "width_m"},
    "land": {"landuse": "kind", "fclass": "kind", "natural": "kind"},
}
_GEM = {"ProjectID": "id", "PipelineName": "name", "Fuel": "fluid", "Status": "status", "WKTFormat": "wkt"}
_GEM |= {"Diameter": "Diameter", "Pressure": "Pressure"}
_CATEGORIES = {"motorway": "i", "trunk": "i", "primary": "ii", "secondary": "iii"}
_NO_TRAFFIC = {"footway", "path", "cycleway", "steps", "bridleway", "pedestrian", "proposed"}
_NO_FUEL = {"water", "hot_water", "rainwater", "drinking_water", "wastewater", "sewage", "steam", "heat", "drain"}
_NOT_BUILT = {"cancelled", "shelved", "retired"}
_SLOW_TO_LEAVE = {"school", "kindergarten", "hospital", "nursing_home"}
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_LIST = re.compile(r"\s*[\[(]\s*(-?\d+\.?\d*(?:\s*[,;]\s*-?\d+\.?\d*)+)\s*[\])]\s*")


def adapt(
    raw: RawTable, spec: TableSpec, file: str, mapped: Collection[str], defaults: Collection[str]
) -> list[Notice]:
    """Put a table into our words, and drop the rows of another kind. The user has explained the `mapped` headers."""
    own = _Adapter(raw, spec, file, mapped)
    if "LineString" in spec.shapes:
        own.join_lists()
        own.drop_points()
    if _OSM_SIGNS & set(raw.header):
        own.from_osm("fluid" in defaults)
    elif spec.name == "pipelines" and {"PipelineName", "Fuel"} <= set(raw.header):
        own.from_gem()
    return own.notices


class _Adapter:
    def __init__(self, raw: RawTable, spec: TableSpec, file: str, mapped: Collection[str]) -> None:
        self._raw, self._spec, self._file, self._mapped = raw, spec, file, set(mapped)
        self.notices: list[Notice] = []

    def join_lists(self) -> None:
        """A route whose latitudes are listed in one cell, and its longitudes in another."""
        raw, axes = self._raw, {self._column(header): header for header in self._raw.header}
        if raw.geometries or not {"longitude", "latitude"} <= axes.keys():
            return
        lists = [list(map(_LIST.fullmatch, self._texts(axes[name]))) for name in ("longitude", "latitude")]
        if not raw.rows or not all(map(all, lists)):
            return
        raw.geometries = []
        for pair in zip(*lists, strict=True):
            x, y = (list(map(float, re.split("[,;]", found[1]))) for found in pair if found)
            uneven = say(
                "has {latitudes} latitudes and {longitudes} longitudes; expected as many of each",
                latitudes=len(y),
                longitudes=len(x),
            )
            raw.geometries.append(shapely.linestrings(x, y) if len(x) == len(y) else uneven)

    def drop_points(self) -> None:
        shapes = self._raw.geometries or []
        is_point = [isinstance(shape, shapely.Point | shapely.MultiPoint) for shape in shapes]
        if self._spec.name != "routes" and any(isinstance(own, BaseGeometry) and own.length for own in shapes):
            self._drop(is_point, say("a point among lines"), "points_passed_over")

    def from_osm(self, has_fluid: bool) -> None:
        raw, table = self._raw, self._spec.name
        if "other_tags" in raw.header:
            self._unpack_tags([*_OSM.get(table, {}), "population" if table == "places" else "flow_direction"])
        self._rename(_OSM.get(table, {}) | dict.fromkeys(("@id", "full_id", "osm_id"), "id"))
        if raw.aliases.get("substance"):
            is_other = [text in _NO_FUEL or not (text or has_fluid) for text in self._texts("substance")]
            self._drop(is_other, say("no gas or oil"), "substance_passed_over")
        if table == "pipelines" and raw.geometries and "flow_direction" in raw.header:
            pairs = zip(raw.geometries, self._texts("flow_direction"), strict=True)
            raw.geometries = [
                shape.reverse() if way == "backward" and isinstance(shape, BaseGeometry) else shape
                for shape, way in pairs
            ]
            # It is used now, and must not be listed as unused.
            self._change("flow_direction", lambda text, _: "" if text in ("forward", "backward") else text)
        for header in [header for header, ours in raw.aliases.items() if ours == "category"]:
            self._drop([text in _NO_TRAFFIC for text in self._texts(header)], say("no traffic"), "paths_passed_over")
            self._change(header, lambda text, _: text and _CATEGORIES.get(text.removesuffix("_link"), "iv"))
            self.notices.append(notice("category_from_osm", self._file))
        if raw.aliases.get("amenity"):
            self._change("amenity", lambda text, _: text if text in _SLOW_TO_LEAVE else "")
        if raw.aliases.get("maxspeed"):
            # A zone such as RU:rural, or 0 for unknown, is no speed.
            self._change("maxspeed", lambda text, _: text if text.isdigit() and int(text) else "")

    def _unpack_tags(self, wanted: list[str]) -> None:
        """QGIS opens an .osm file with all but a few tags in one cell."""
        raw, tags = self._raw, [dict(_TAG.findall(text)) for text in self._texts("other_tags")]
        names = [name for name in wanted if name not in raw.header and any(name in own for own in tags)]
        raw.header = [*raw.header, *names]
        raw.rows = [[*row, *map(own.get, names)] for row, own in zip(raw.rows, tags, strict=True)]

    def from_gem(self) -> None:
        self._rename(_GEM)
        if "Status" in self._raw.header:
            is_absent = [text.casefold() in _NOT_BUILT for text in self._texts("Status")]
            self._drop(is_absent, say("cancelled or retired"), "status_passed_over")
        if "RouteAccuracy" in self._raw.header:
            pairs = zip(self._raw.row_numbers, self._texts("RouteAccuracy"), strict=True)
            if rough := [str(number) for number, text in pairs if re.match("(?i)(very )?low|medium", text)]:
                self.notices.append(notice("rough_routes", self._file, rows=listed(rough)))
        for header in ("Diameter", "Pressure"):
            if header in self._raw.aliases and f"{header}Units" in self._raw.header:
                self._add_units(header, self._texts(f"{header}Units"))

    def _add_units(self, header: str, units: list[str]) -> None:
        self._change(header, lambda text, i: text and f"{text} {units[i]}")

    def _column(self, header: str) -> str | None:
        meaning = names_of(self._spec).meaning(fold(header))
        return meaning.column.name if meaning else None

    def _rename(self, words: dict[str, str]) -> None:
        """Our own names win over theirs, and their other tags are no slips of ours."""
        raw = self._raw
        others = [header for header in raw.header if header not in words]
        taken = set(map(self._column, others))
        for theirs, ours in words.items():
            if theirs in raw.header and theirs not in self._mapped and self._column(ours) not in taken:
                raw.aliases[theirs] = ours
                taken.add(self._column(ours))
        is_ours = {header for header in others if self._column(header)} | self._mapped | raw.aliases.keys()
        raw.foreign = {header for header in raw.header if header not in is_ours and header.isascii()}

    def _texts(self, header: str) -> list[str]:
        position = self._raw.header.index(header)
        return ["" if cells.is_blank(row[position]) else cells.as_text(row[position]) for row in self._raw.rows]

    def _change(self, header: str, change: Callable[[str, int], str]) -> None:
        at, pairs = self._raw.header.index(header), enumerate(zip(self._raw.rows, self._texts(header), strict=True))
        self._raw.rows = [[*row[:at], change(text, i), *row[at + 1 :]] for i, (row, text) in pairs]

    def _drop(self, is_dropped: list[bool], reason: str, code: str) -> None:
        raw = self._raw
        if not any(is_dropped):
            return
        numbers = [number for number, own in zip(raw.row_numbers, is_dropped, strict=True) if own]
        raw.passed_over |= dict.fromkeys(numbers, reason)
        self.notices.append(notice(code, self._file, count=len(numbers), rows=listed(list(map(str, numbers)))))
        kept = [i for i, own in enumerate(is_dropped) if not own]
        raw.rows, raw.row_numbers = [raw.rows[i] for i in kept], [raw.row_numbers[i] for i in kept]
        raw.geometries = raw.geometries and [raw.geometries[i] for i in kept]
