"""KML and KMZ. Every placemark is a row, whatever its folder. No link is followed."""

import codecs
import html
import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from pipeqra.models.quantities import Array
from pipeqra.study.formats import limits
from pipeqra.study.formats.decoding import Text, decode
from pipeqra.study.formats.raw import FEATURE_ID, Hints, RawTable, from_records
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import say
from pipeqra.study.notation import units
from pipeqra.study.notation.folding import fold

_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_PAIR = re.compile(r"<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>", re.I)
_WITH_THIRD = re.compile(r"(</t[dh]>\s*<td[^<>]*>[^<]*)</td>\s*<td[^<>]*>([^<]*)(?=</td>\s*</tr>)", re.I)
_UNITS = {name for column in (*units.BY_SUFFIX, "population") for name in units.factors(column)}
_NOTED = re.compile(r"^([^:=<>\n]{1,60})[:=]([^<>\n]+)$", re.M)


def read_kml(path: Path, _: str | None, hints: Hints) -> RawTable:
    data = _unzipped(path) if path.suffix.lower() == ".kmz" else limits.read_bytes(path)
    root, decoded = xml_root(data, hints, "KML", ("kml", "Document", "Folder"))
    if root.find(".//{*}NetworkLink") is not None:
        raise UnreadableError(say("links to other files, which are not read; save the placemarks themselves"))
    limits.check(sum((own.text or "").count(",") for own in root.iterfind(".//{*}coordinates")) // 2, "vertices")
    marks = root.findall(".//{*}Placemark")
    table = from_records([_record(mark) for mark in marks], [_geometry(mark) for mark in marks])
    table.crs, table.format = "OGC:CRS84", "KML"
    table.encoding, table.is_encoding_guessed = decoded.encoding, decoded.is_guessed
    return table


def _unzipped(path: Path) -> bytes:
    with limits.archive(path) as archive:
        names = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
        if len(names) != 1:
            raise UnreadableError(say("expected one KML file in it, found {count}", count=len(names)))
        return archive.read(names[0])


def _declared(data: bytes) -> str | None:
    found = _DECLARATION.match(data[:200])
    try:
        name = codecs.lookup(found[1].decode()).name if found else ""
    except LookupError:
        return None
    return name if name.startswith(("cp", "iso8859", "koi8")) else None


def xml_root(data: bytes, hints: Hints, kind: str, roots: tuple[str, ...]) -> tuple[Element, Text]:
    """Plugins use prefixes that they never declare, and leave a bare & in names."""
    decoded = decode(data, _declared(data) or hints.encoding)
    text = re.sub(r"^\s*<\?xml[^>]*>", "", decoded.text)
    if "<!ENTITY" in text:
        raise UnreadableError(say("declares XML entities, which {kind} has no use for", kind=kind))
    limits.check(text.count("</Placemark>"), hints.rows)
    used = set(re.findall(r"[<\s]([A-Za-z]\w{0,20}):[A-Za-z]\w{0,40}[\s=>/]", text)) - {"xml", "xmlns"}
    if start := re.search(r"<[A-Za-z][\w:]*(?=([^>]*))", text):
        declared = "".join(f' xmlns:{name}="{name}"' for name in used if f"xmlns:{name}" not in start[1])
        text = text[: start.end()] + declared + text[start.end() :]
    text = re.sub(r"(?s)(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!#?\w+;)", lambda found: found[1] or "&amp;", text)
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise UnreadableError(say("not valid {kind}: {error}", kind=kind, error=error)) from None
    if root.tag.rpartition("}")[2] not in roots:
        raise UnreadableError(say("the content is not that of a {kind} file", kind=kind))
    return root, decoded


def noted_values(description: str) -> dict[str, object]:
    """ArcGIS puts the attributes in the description as a table, and others write `name: value` or `name = value`."""
    plain = re.sub(r"(?i)</?(?:b|i|u|strong|em|font|span|a)\b[^<>]*>", "", description)
    # A row of three cells may end in the value's unit.
    plain = _WITH_THIRD.sub(lambda found: f"{found[1]} {found[2]}" if fold(found[2]) in _UNITS else found[0], plain)
    lines = re.sub(r"<[^<>]*>", "\n", _PAIR.sub("\n", plain))
    noted: dict[str, list[str]] = {}
    for name, value in [*_NOTED.findall(lines), *_PAIR.findall(plain)]:
        noted.setdefault(html.unescape(name).strip(), []).append(html.unescape(value).strip())
    # Two values under one name are no number, so neither is taken in silence.
    return {name: "; ".join(dict.fromkeys(filter(None, values))) for name, values in noted.items()}


def _record(mark: Element) -> dict[str, object]:
    described = mark.find("{*}description")
    inner = [] if described is None else [ElementTree.tostring(own, encoding="unicode") for own in described]
    record = noted_values((mark.findtext("{*}description") or "") + re.sub(r"(</?)ns\d+:", r"\1", "".join(inner)))
    record |= {data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")}
    record |= {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}
    name = mark.findtext("{*}name")
    if name and not any(key.casefold() == "name" for key in record):
        record["name"] = name
    return record | {FEATURE_ID: mark.get("id") or name}


def _geometry(mark: Element) -> BaseGeometry | str | None:
    try:
        points = [shapely.Point(_points(own)[0]) for own in mark.iterfind(".//{*}Point")]
        lines = [shapely.LineString(_points(own)) for own in mark.iterfind(".//{*}LineString")]
        lines += [
            shapely.LineString([list(map(float, (at.text or "").split()[:2])) for at in own.iterfind("{*}coord")])
            for own in mark.iterfind(".//{*}Track")
        ]
        polygons = [
            shapely.Polygon(rings[0], rings[1:])
            for own in mark.iterfind(".//{*}Polygon")
            for rings in [[_points(ring) for side in ("outer", "inner") for ring in _rings(own, side)]]
        ]
    except (ShapelyError, ValueError, IndexError) as error:
        return say("the geometry is malformed ({error})", error=error)
    if lines and polygons:
        return say("the placemark has both lines and polygons; expected one or the other")
    # A point beside a line or a polygon is where its label goes.
    if lines or polygons:
        parts: list[BaseGeometry] = [*lines, *polygons]
        return parts[0] if len(parts) == 1 else shapely.MultiLineString(lines) or shapely.MultiPolygon(polygons)
    return shapely.MultiPoint(points) if points else None


def _rings(polygon: Element, side: str) -> list[Element]:
    return polygon.findall(f"{{*}}{side}BoundaryIs/{{*}}LinearRing")


def _points(element: Element) -> Array:
    """A height above the ground is no elevation."""
    tuples = [own.split(",") for own in re.sub(r"\s*,\s*", ",", element.findtext("{*}coordinates") or "").split()]
    if not tuples or not all(len(own) in (2, 3) for own in tuples):
        raise ValueError(say("expected longitude,latitude or longitude,latitude,height, with decimal points"))
    is_relative = (element.findtext("{*}altitudeMode") or "").strip().startswith("relative")
    width = 2 if is_relative else min(map(len, tuples))
    return np.array([own[:width] for own in tuples], dtype=float)
