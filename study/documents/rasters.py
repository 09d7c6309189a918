"""The user's georeferenced maps, which lie under the situational plans."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from pipeqra.study.draft import Draft
from pipeqra.study.messages.faults import Fault, UnreadableError
from pipeqra.study.messages.language import either, say
from pipeqra.study.messages.notices import notice

if TYPE_CHECKING:
    from PIL.ImageFile import ImageFile

FORMATS = ("PNG", "JPEG", "TIFF")
MOST_PIXELS = 80_000_000
_WORLD_FILES = {".png": ".pgw", ".jpg": ".jgw", ".jpeg": ".jgw", ".tif": ".tfw", ".tiff": ".tfw"}
_PIXEL_SCALE, _TIE_POINTS, _MATRIX, _GEO_KEYS = 33550, 33922, 34264, 34735
_MODEL_TYPE, _RASTER_TYPE, _GEOGRAPHIC, _PROJECTED, _USER_DEFINED = 1024, 1025, 2048, 3072, 32767


@contextmanager
def opened_image(data: bytes, formats: tuple[str, ...] = FORMATS) -> Iterator["ImageFile"]:
    """Decoded whole, so that a file which is cut short is found now and not when the PDF is made."""
    from PIL import Image, ImageFile

    too_large = UnreadableError(
        say("has more than {most_pixels:,} pixels; crop it or cut it into sheets", most_pixels=MOST_PIXELS)
    )
    # Importing WeasyPrint makes Pillow accept such files.
    was_lenient, ImageFile.LOAD_TRUNCATED_IMAGES = ImageFile.LOAD_TRUNCATED_IMAGES, False
    try:
        image = Image.open(io.BytesIO(data), formats=formats)
        if is_small := image.width * image.height <= MOST_PIXELS:
            image.load()
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise UnreadableError(say("cannot be read as an image; expected {names}", names=either(formats))) from None
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = was_lenient
    with image:
        if not is_small:
            raise too_large
        yield image


def add_rasters(folder: Path, paths: list[Path], draft: Draft) -> list[Path]:
    """`paths` are all the files of the folder of maps. Returns those that were read."""
    read: list[Path] = []
    for path in (path for path in paths if path.suffix.lower() in _WORLD_FILES):
        file, suffix = path.relative_to(folder).as_posix(), path.suffix.lower()
        beside = {other.suffix.lower(): other for other in paths if other.with_suffix("") == path.with_suffix("")}
        world = next((beside[s] for s in (_WORLD_FILES[suffix], suffix + "w", ".wld") if s in beside), None)
        read += [found for found in (path, world, beside.get(".prj")) if found and found not in read]
        try:
            data = path.read_bytes()
            with opened_image(data) as image:
                if image.mode.startswith(("I", "F")):
                    raise UnreadableError(say("holds measurements, not colours; save it as a rendered image"))
                size, tags = image.size, dict(getattr(image, "tag_v2", {}))
            transform = _from_world_file(world) if world else _from_tags(tags, _WORLD_FILES[suffix])
            crs = _crs(beside.get(".prj"), tags)
            if not _meets_a_line(_outline(size, transform, crs), draft):
                draft.notices.append(notice("raster_elsewhere", file))
        except (UnreadableError, OSError) as error:
            draft.faults.append(Fault(file, None, None, str(error)))
            continue
        row = {"source_file": file, "crs": crs.to_wkt(), "transform": transform, "image": data}
        draft.records["input_rasters"].append(row)
    draft.notices += [notice("unused_file", path.relative_to(folder).as_posix()) for path in paths if path not in read]
    return read


def _from_world_file(path: Path) -> list[float]:
    """A world file places the centre of the first pixel; the transform places its corner."""
    try:
        a, d, b, e, c, f = (float(word.replace(",", ".")) for word in path.read_text(encoding="utf-8-sig").split())
    except ValueError:
        raise UnreadableError(say("expected six numbers in {name}", name=path.name)) from None
    return [a, b, c - (a + b) / 2, d, e, f - (d + e) / 2]


def _geo_keys(tags: dict[int, Any]) -> dict[int, int]:
    words = tags.get(_GEO_KEYS, ())
    return {words[i]: words[i + 3] for i in range(4, len(words) - 3, 4) if words[i + 1] == 0}


def _from_tags(tags: dict[int, Any], world_suffix: str) -> list[float]:
    if len(tags.get(_MATRIX, ())) == 16:
        a, b, _, c, d, e, _, f = tags[_MATRIX][:8]
    elif _PIXEL_SCALE in tags and len(tags.get(_TIE_POINTS, ())) == 6:
        (column, row, _, x, y, _), (width, height) = tags[_TIE_POINTS], tags[_PIXEL_SCALE][:2]
        a, b, c, d, e, f = width, 0.0, x - column * width, 0.0, -height, y + row * height
    else:
        raise UnreadableError(
            say(
                "is not georeferenced; expected a GeoTIFF, or a {world_suffix} world file beside it",
                world_suffix=world_suffix,
            )
        )
    shift = 0.5 if _geo_keys(tags).get(_RASTER_TYPE) == 2 else 0.0
    return [float(value) for value in (a, b, c - shift * (a + b), d, e, f - shift * (d + e))]


def _crs(path: Path | None, tags: dict[int, Any]) -> CRS:
    keys = _geo_keys(tags)
    code = keys.get(_GEOGRAPHIC if keys.get(_MODEL_TYPE) == 2 else _PROJECTED, _USER_DEFINED)
    if path is None and code == _USER_DEFINED:
        raise UnreadableError(
            say("names no coordinate system; put its WKT or a code like EPSG:3857 in a .prj beside it")
        )
    try:
        return CRS(path.read_text(encoding="utf-8-sig", errors="replace").strip()) if path else CRS.from_epsg(code)
    except ProjError:
        raise UnreadableError(
            say("the coordinate system in {name} is unknown", name=path.name if path else say("its tags"))
        ) from None


def _outline(size: tuple[int, int], transform: list[float], crs: CRS) -> shapely.Polygon:
    """In degrees."""
    matrix = np.reshape(transform, (2, 3))
    if not np.isfinite(matrix).all() or not np.linalg.det(matrix[:, :2]):
        raise UnreadableError(say("its georeference gives its pixels no size"))
    pixels = shapely.get_coordinates(shapely.segmentize(shapely.box(0, 0, *size), max(size) / 8))
    try:
        to_degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except ProjError:
        raise UnreadableError(say("its coordinate system is not tied to the earth")) from None
    degrees = np.column_stack(to_degrees.transform(*(pixels @ matrix[:, :2].T + matrix[:, 2]).T))
    if not (np.abs(degrees) <= (360, 91)).all():
        raise UnreadableError(say("its corners lie off the earth; check its coordinate system"))
    return shapely.Polygon(degrees)


def _meets_a_line(outline: shapely.Polygon, draft: Draft) -> bool:
    routes = draft.records["input_routes"]
    return any(outline.intersects(shapely.linestrings(route["longitude"], route["latitude"])) for route in routes)
