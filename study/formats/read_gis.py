"""GeoPackage, MapInfo, DXF, and Shapefile, plain or zipped. Curves come from GDAL as short straight edges.

GDAL reads a copy, as it may write beside a GeoPackage that it opens. It picks its driver by content, and some drivers
fetch URLs, so a file's signature is checked first.
"""

import codecs
import re
import shutil
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import shapely
from shapely.geometry.base import BaseGeometry

from pipeqra.study.formats import limits
from pipeqra.study.formats.decoding import guess_code_page, is_mostly_utf8
from pipeqra.study.formats.raw import FEATURE_ID, Hints, RawTable, from_records
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import foreign, joined, say

SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
_COMPANIONS = {".shp": SHAPEFILE_PARTS, ".tab": (".dat", ".map", ".id", ".dbf"), ".mif": (".mid",)}
_SIGNATURES = {".gpkg": b"SQLite format 3", ".shp": b"\0\0\x27\x0a"}
_UNTOLD_PAGES = (b"\x00", b"\x57")


def shapefile_parts(path: Path) -> list[Path]:
    return companions(path.with_suffix(".shp"))


def companions(path: Path) -> list[Path]:
    """The files that belong to a Shapefile or a MapInfo table."""
    own = (file for file in sorted(path.parent.iterdir()) if file.stem.casefold() == path.stem.casefold())
    return [file for file in own if file.suffix.lower() in _COMPANIONS.get(path.suffix.lower(), ())]


def layer_names(path: Path) -> list[str]:
    import pyogrio

    with _scratch() as folder:
        return [str(name) for name, _ in pyogrio.list_layers(_copy_package(path, folder)) if name != "layer_styles"]


def read_package(path: Path, name: str | None, hints: Hints) -> RawTable:
    """A layer by its name, or else the only one."""
    names = [name] if name else layer_names(path)
    if len(names) != 1:
        raise UnreadableError(
            say("has the layers {names}; name the one to read {stem!r}", names=", ".join(names), stem=path.stem)
        )
    with _scratch() as folder:
        table = _read(_copy_package(path, folder), names[0], None, hints)
    table.format = say("layer {name}", name=names[0])
    return table


def read_shapefile(path: Path, _: str | None, hints: Hints) -> RawTable:
    files = [path, *shapefile_parts(path)]
    return _read_parts({file.suffix.lower(): limits.read_bytes(file) for file in files}, hints)


def read_mapinfo(path: Path, _: str | None, hints: Hints) -> RawTable:
    suffix = path.suffix.lower()
    parts = {file.suffix.lower(): limits.read_bytes(file) for file in (path, *companions(path))}
    head = parts[suffix].lstrip().lower()
    is_own = head.startswith(b"!table" if suffix == ".tab" else b"version")
    if not is_own or b"\0" in head or re.search(rb"open\s+table|seamless|create\s+view|<ogrvrt|^\s*file\s", head, re.M):
        raise UnreadableError(say("expected a MapInfo table that holds its own data; save a copy of it as TAB or MIF"))
    if missing := [own for own in (_COMPANIONS[suffix][:3] if suffix == ".tab" else ()) if own not in parts]:
        raise UnreadableError(say("a MapInfo table needs these files beside it: {names}", names=", ".join(missing)))
    text = (parts[suffix] + parts.get(".mid", b"") + parts.get(".dat", b"")[32:]).replace(b"\0", b" ")
    encoding = None
    if re.search(rb'charset\s+"?neutral', head) and re.search(rb"[\x80-\xff]{3}", text):
        encoding = "utf-8" if is_mostly_utf8(text) else hints.encoding or guess_code_page(text)
    table = _read_copy(parts, suffix, encoding, hints)
    # The bytes of a number may look like letters.
    if all(str(row).isascii() for row in (table.header, *table.rows)):
        encoding = None
    table.format, table.encoding, table.stores_empty_as_zero = "MapInfo", encoding or "", True
    table.is_encoding_guessed = encoding not in (None, "utf-8", hints.encoding)
    return table


def read_dxf(path: Path, _: str | None, hints: Hints) -> RawTable:
    """A drawing has no attributes but its layers' names, and no coordinate system."""
    data = limits.read_bytes(path)
    if not re.match(rb"\s*(999\s*\n[^\n<]*\n\s*)*0\s*\n\s*SECTION", data[:5000]) or b"<OGRVRT" in data[:5000]:
        raise UnreadableError(say("the content is not that of a text DXF file"))
    drawn = _read_copy({".dxf": data}, ".dxf", None, hints)
    layers = [row[drawn.header.index("Layer")] for row in drawn.rows]
    table = from_records([{"name": layer} for layer in layers], drawn.geometries)
    table.format = "DXF"
    return table


def linear(wkt: str) -> BaseGeometry | None:
    """WKT with curves, as short straight edges."""
    if not re.fullmatch(r"[\w\s(),.+-]+", wkt) or wkt.count("(") > 10_000:
        return None
    table = _read_copy({".csv": f'WKT,n\n"{wkt}",1\n'.encode()}, ".csv", None, Hints())
    return next((shape for shape in table.geometries or () if isinstance(shape, BaseGeometry)), None)


def _read_copy(parts: dict[str, bytes], main: str, encoding: str | None, hints: Hints) -> RawTable:
    with _scratch() as folder:
        for suffix, content in parts.items():
            (folder / f"layer{suffix}").write_bytes(content)
        return _read(folder / f"layer{main}", None, encoding, hints)


def zipped_names(path: Path) -> list[str]:
    with limits.archive(path) as archive:
        return [own.stem for own in _members(archive) if own.suffix.lower() == ".shp"]


def read_zipped(path: Path, name: str | None, hints: Hints) -> RawTable:
    """A Shapefile by its name, or else the only one. Nothing is written under a name that the archive gives."""
    with limits.archive(path) as archive:
        members = _members(archive)
        chosen = [own for own in members if own.suffix.lower() == ".shp" and name in (None, own.stem)]
        if len(chosen) != 1:
            found = ", ".join(map(str, chosen)) or say("none; unpack any other kind of file")
            raise UnreadableError(
                say("expected one Shapefile in it, or one named {stem!r}; found {found}", stem=path.stem, found=found)
            )
        stem = str(chosen[0].with_suffix("")).casefold()
        parts = {
            own.suffix.lower(): archive.read(member)
            for own, member in members.items()
            if own.suffix.lower() in (".shp", *SHAPEFILE_PARTS) and str(own.with_suffix("")).casefold() == stem
        }
    return _read_parts(parts, hints)


def _members(archive: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """Russian Windows writes names in code page 866, and does not say so."""
    members = {}
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & 0x800:
            data = name.encode("cp437", errors="replace")
            name = data.decode("utf-8" if is_mostly_utf8(data) else "cp866", errors="replace")
        if "__MACOSX" not in name:
            members[PurePosixPath(name.replace("\\", "/"))] = member
    return members


@contextmanager
def _scratch() -> Iterator[Path]:
    with TemporaryDirectory(prefix="pipeqra-") as folder, warnings.catch_warnings(action="ignore"):
        try:
            yield Path(folder)
        except UnreadableError:
            raise
        except (RuntimeError, ValueError, LookupError, OverflowError) as error:
            raise UnreadableError(
                say("cannot be read ({error})", error=foreign(str(error).replace(folder, "")))
            ) from None


def _check_signature(start: bytes, suffix: str) -> None:
    if not start.startswith(_SIGNATURES[suffix]):
        raise UnreadableError(say("the content is not that of a {suffix} file", suffix=suffix))


def _copy_package(path: Path, folder: Path) -> Path:
    limits.check(path.stat().st_size, "bytes")
    with path.open("rb") as file:
        _check_signature(file.read(100), ".gpkg")
    journal = path.with_name(path.name + "-wal")
    if journal.is_file() and journal.stat().st_size:
        raise UnreadableError(say("its latest edits are still in {name}; close it in the GIS first", name=journal.name))
    return Path(shutil.copyfile(path, folder / "layers.gpkg"))


def _read_parts(parts: dict[str, bytes], hints: Hints) -> RawTable:
    _check_signature(parts[".shp"], ".shp")
    if missing := [suffix for suffix in (".dbf", ".shx") if suffix not in parts]:
        raise UnreadableError(say("a Shapefile needs its {names} beside it", names=joined(say(" and "), missing)))
    stated_rows, shapes = int.from_bytes(parts[".dbf"][4:8], "little"), (len(parts[".shx"]) - 100) // 8
    if stated_rows != shapes:
        raise UnreadableError(
            say(
                "has {shapes} shapes, but its .dbf has {stated_rows} rows; export it anew",
                shapes=shapes,
                stated_rows=stated_rows,
            )
        )
    encoding, is_guessed = _encoding(parts, hints)
    table = _read_copy(parts, ".shp", encoding, hints)
    if table.crs is None and parts.get(".prj", b"").strip():
        table.crs = parts[".prj"].decode(errors="replace")
    table.format, table.cuts_names = "Shapefile", True
    table.encoding, table.is_encoding_guessed = encoding or say("the code page that the .dbf names"), is_guessed
    return table


def _encoding(parts: dict[str, bytes], hints: Hints) -> tuple[str | None, bool]:
    """With no .cpg file GDAL would take Russian attributes for Latin-1. None leaves it to the table's own mark."""
    table = parts[".dbf"]
    start = int.from_bytes(table[8:10], "little")
    names = b" ".join(table[at : at + 11] for at in range(32, start - 1, 32))
    text = (names + b" " + table[start:]).replace(b"\0", b" ")
    if text.isascii() or is_mostly_utf8(text):
        return "utf-8", False
    if hints.encoding:
        return codecs.lookup(hints.encoding).name, False
    if stated := re.search(rb"\b(?:cp|ansi|oem)? ?(125[013-8]|866)\b", parts.get(".cpg", b""), re.I):
        return f"cp{stated[1].decode()}", False
    # Many programs write a Western .cpg whatever the text is.
    if (
        re.search(rb"8859|latin|1252", parts.get(".cpg", b""), re.I)
        and (page := guess_code_page(text)) != "windows-1252"
    ):
        return page, True
    is_told = table[29:30] not in _UNTOLD_PAGES or b"utf" not in parts.get(".cpg", b"utf").lower()
    return (None, False) if is_told else (guess_code_page(text), True)


def _read(path: Path, layer: str | None, encoding: str | None, hints: Hints) -> RawTable:
    import pyogrio

    about = pyogrio.read_info(path, layer=layer, encoding=encoding, force_feature_count=True)
    limits.check(about["features"], hints.rows)
    meta, ids, wkb, columns = pyogrio.raw.read(path, layer=layer, encoding=encoding, return_fids=True)
    # A field of single precision holds 7.4 as 7.400000095.
    values = [(own.astype(str).astype(float) if own.dtype == "float32" else own).tolist() for own in columns]
    fields = dict(zip(map(str, meta["fields"]), values, strict=True))
    if about["fid_column"]:
        fields[FEATURE_ID if about["fid_column"].casefold() == "fid" else about["fid_column"]] = ids.tolist()
    geometries: list[BaseGeometry | str | None] | None = None
    if wkb is not None:
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
        geometries = [
            say("the geometry is malformed") if shape is None and given else shape
            for shape, given in zip(shapes, wkb, strict=True)
        ]
    table = from_records([{name: own[i] for name, own in fields.items()} for i in range(len(ids))], geometries)
    is_undefined = not meta["crs"] or re.search(
        "undefined|nonearth|^local_cs|^engcrs", str(meta["crs"])[:60].casefold()
    )
    table.crs = None if is_undefined else meta["crs"]
    if unit := re.search(r'(?is)"nonearth".*?UNIT\["[^"]*",([\d.e+-]+)', str(meta["crs"])):
        table.metres_per_unit = float(unit[1])
    return table
