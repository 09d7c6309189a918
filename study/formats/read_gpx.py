"""GPX. Every track, route and waypoint is a row. A receiver's heights are too rough for a profile, and are not read."""

from pathlib import Path
from xml.etree.ElementTree import Element

import shapely
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from pipeqra.study.formats import limits
from pipeqra.study.formats.raw import FEATURE_ID, Hints, RawTable, from_records
from pipeqra.study.formats.read_kml import noted_values, xml_root
from pipeqra.study.messages.language import say


def read_gpx(path: Path, _: str | None, hints: Hints) -> RawTable:
    root, _decoded = xml_root(limits.read_bytes(path), hints, "GPX", ("gpx",))
    items = [own for tag in ("trk", "rte", "wpt") for own in root.iterfind(f"{{*}}{tag}")]
    limits.check(len(items), hints.rows)
    records = [
        dict.fromkeys(("name", FEATURE_ID), own.findtext("{*}name")) | noted_values(own.findtext("{*}desc") or "")
        for own in items
    ]
    table = from_records(records, list(map(_geometry, items)))
    table.crs, table.format = "OGC:CRS84", "GPX"
    return table


def _geometry(item: Element) -> BaseGeometry | str | None:
    try:
        if item.tag.endswith("wpt"):
            return shapely.Point(_position(item))
        runs = [item.findall("{*}rtept"), *(own.findall("{*}trkpt") for own in item.iterfind("{*}trkseg"))]
        return shapely.MultiLineString([list(map(_position, run)) for run in runs if len(run) > 1])
    except (ShapelyError, ValueError) as error:
        return say("the geometry is malformed ({error})", error=error)


def _position(point: Element) -> tuple[float, float]:
    return float(point.get("lon", "")), float(point.get("lat", ""))
