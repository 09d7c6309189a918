"""GeoJSON, read with the JSON parser, which names the line of an error and follows no link to a CRS."""

import json
from pathlib import Path
from typing import Any

from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from pipeqra.study.formats import limits
from pipeqra.study.formats.decoding import decode
from pipeqra.study.formats.raw import FEATURE_ID, Hints, RawTable, from_records
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import foreign, say

FORMAT = "GeoJSON"


def read_geojson(path: Path, _: str | None, hints: Hints) -> RawTable:
    decoded = decode(limits.read_bytes(path), hints.encoding)
    text = decoded.text
    limits.check(text.count('"Feature"'), hints.rows)
    limits.check(text.count("[") - 3 * text.count('"coordinates"') - 1, "vertices")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise UnreadableError(
            say(
                "not valid JSON at line {line}, character {at}: {cause}",
                line=error.lineno,
                at=error.colno,
                cause=foreign(error.msg),
            )
        ) from None
    except (RecursionError, ValueError) as error:
        raise UnreadableError(say("not valid JSON: {error}", error=error)) from None
    if isinstance(document, dict) and "elements" in document and "type" not in document:
        raise UnreadableError(say("is raw OpenStreetMap data; export it from Overpass as GeoJSON"))
    try:
        features = [document] if document["type"] == "Feature" else list(document["features"])
        records = [_properties(feature) for feature in features]
        crs = _crs(document["crs"]["properties"]) if document.get("crs") else None
    except (KeyError, TypeError, AttributeError, ValueError):
        raise UnreadableError(
            say("expected a GeoJSON FeatureCollection, with its CRS (if any) given by name")
        ) from None
    table = from_records(records, [_geometry(feature.get("geometry")) for feature in features])
    table.crs, table.format = crs, FORMAT
    table.encoding, table.is_encoding_guessed = decoded.encoding, decoded.is_guessed
    return table


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs) and (twice := [key for key, value in pairs if found[key] != value]):
        raise ValueError(say("{name!r} is given twice, with different values", name=twice[0]))
    return found


def _crs(properties: dict[str, Any]) -> str:
    return f"EPSG:{properties['code']}" if "code" in properties else str(properties["name"])


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = dict(feature.get("properties") or {})
    if "id" in feature:
        properties[FEATURE_ID] = feature["id"]
    return properties


def _geometry(mapping: Any) -> BaseGeometry | str | None:
    if not mapping:
        return None
    try:
        return shape(mapping)
    except (ShapelyError, LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        return say("the geometry is malformed ({error})", error=error)
