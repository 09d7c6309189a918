"""What the values of a sheet do not tell: number formats, merged cells, errors, and what is hidden.

The library that reads the values lays out a sheet's whole rectangle, so its size is checked here first.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pipeqra.study.formats import limits
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import say

Cell = tuple[int, int]
LARGE_CELLS, SPARSEST = 1_000_000, 100
"""A rectangle of more cells than the first must store at least one in the second."""
_MOST_COLUMNS = 16_384


@dataclass
class Looks:
    """Rows and columns count from 0. `formats` are in Excel's notation."""

    formats: dict[Cell, str] = field(default_factory=dict)
    errors: dict[Cell, str] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    is_hidden: bool = False
    height: int = 0
    width: int = 0
    stored: int = 0

    def reach(self, height: int, width: int) -> None:
        self.height, self.width, self.stored = max(self.height, height), max(self.width, width), self.stored + 1

    def check_size(self) -> None:
        limits.check(self.height * self.width, "cells")
        if self.height * self.width > max(LARGE_CELLS, SPARSEST * self.stored):
            raise UnreadableError(
                say(
                    "stores {stored:,} cells but reaches row {height:,} and column {width:,}; delete what lies "
                    "far from the table",
                    stored=self.stored,
                    height=self.height,
                    width=self.width,
                )
            )


def looks_of(path: Path) -> dict[str, Looks]:
    """By sheet; empty for a format whose looks cannot be read. A far cell in an .xlsx is the caller's to check."""
    return _looks_of(limits.read_bytes(path))


@lru_cache(maxsize=1)
def _looks_of(data: bytes) -> dict[str, Looks]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        found = _xls(data)
    elif not zipfile.is_zipfile(io.BytesIO(data)):
        return {}
    else:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "content.xml" not in archive.namelist():
                return _xlsx(archive) if "xl/workbook.xml" in archive.namelist() else {}
            found = _ods(archive)
    # These two formats are laid out whole on opening.
    for looks in found.values():
        looks.check_size()
    height = sum(looks.height * looks.width for looks in found.values())
    Looks(height=height, width=1, stored=sum(looks.stored for looks in found.values())).check_size()
    return found


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _xls(data: bytes) -> dict[str, Looks]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    found = {}
    for name in book.sheet_names():
        sheet = book.sheet_by_name(name)
        looks = found[name] = Looks(is_hidden=bool(sheet.visibility))
        looks.hidden_rows = [range(i, i + 1) for i, own in sheet.rowinfo_map.items() if own.hidden]
        looks.hidden_columns = [range(i, i + 1) for i, own in sheet.colinfo_map.items() if own.hidden]
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    looks.reach(row + 1, column + 1)
                if kind == xlrd.XL_CELL_ERROR:
                    looks.errors[row, column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
                elif kind == xlrd.XL_CELL_NUMBER and (key := book.xf_list[sheet.cell_xf_index(row, column)].format_key):
                    looks.formats[row, column] = book.format_map[key].format_str or ""
        book.unload_sheet(name)
    return found


def _xlsx(archive: zipfile.ZipFile) -> dict[str, Looks]:
    book, links = (ElementTree.fromstring(archive.read(f"xl/{n}")) for n in ("workbook.xml", "_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    codes: list[str] = []
    if "xl/styles.xml" in archive.namelist():
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
        known = {"9": "0%", "10": "0.00%"}
        known |= {own.get("numFmtId", ""): own.get("formatCode", "") for own in styles.iterfind("{*}numFmts/*")}
        codes = [known.get(own.get("numFmtId", ""), "") for own in styles.iterfind("{*}cellXfs/*")]
    found = {}
    for sheet in map(_attributes, book.iterfind(".//{*}sheet")):
        target = targets[sheet["id"]]
        looks = found[sheet["name"]] = Looks(is_hidden=sheet.get("state", "visible") != "visible")
        with archive.open(target[1:] if target.startswith("/") else f"xl/{target}") as file:
            row = -1
            for _, element in ElementTree.iterparse(file):
                is_hidden = element.get("hidden") in ("1", "true")
                if element.tag.endswith("}row"):
                    row = int(element.get("r", row + 2)) - 1
                    looks.hidden_rows += [range(row, row + 1)] * is_hidden
                    _xlsx_row(element, row, codes, looks)
                    element.clear()
                elif is_hidden and element.tag.endswith("}col"):
                    looks.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
    return found


@lru_cache(maxsize=_MOST_COLUMNS)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters[:4].upper()))) - 1


def _xlsx_row(element: Element, own_row: int, codes: list[str], looks: Looks) -> None:
    column = -1
    for cell in element:
        address = cell.get("r", "")
        letters = address.rstrip("0123456789")
        row, column = (int(address[len(letters) :]) - 1, _column(letters)) if address else (own_row, column + 1)
        if not len(cell):
            continue
        looks.reach(row + 1, column + 1)
        kind, style = cell.get("t", "n"), int(cell.get("s", 0))
        if kind == "e" or (kind != "str" and cell[0].tag.endswith("}f") and not cell.findtext("{*}v")):
            looks.errors[row, column] = cell.findtext("{*}v") or "#UNCALCULATED!"
        elif kind == "n" and style < len(codes) and codes[style]:
            looks.formats[row, column] = codes[style]
    limits.check(looks.stored, "cells")


def _ods_code(style: Element) -> str:
    """A data style in Excel's notation."""
    code = ""
    for part in style:
        own = _attributes(part)
        if _local(part.tag) == "number":
            digits = list("0" * min(max(int(own.get("min-integer-digits", 1)), 1), 20))
            for inner in part:
                position = min(int(_attributes(inner).get("position", 0)), 20)
                digits = ["#"] * (position + 1 - len(digits)) + digits
                digits[-position - 1] += f'"{inner.text or ""}"'
            code += "".join(digits) + "," * (len(own.get("display-factor", "1").partition(".")[0]) // 3)
        elif _local(part.tag) in ("text", "currency-symbol"):
            code += f'"{part.text or ""}"'
    return "0%" if _local(style.tag) == "percentage-style" else code


def _ods_styles(roots: list[Element]) -> tuple[dict[str, str], set[str]]:
    """The format of each cell style, and the styles of hidden sheets."""
    codes, styles, hidden = dict[str, str](), {}, set()
    for element in (own for root in roots for group in root if _local(group.tag) != "body" for own in group):
        own = _attributes(element)
        if _local(element.tag) in ("number-style", "percentage-style", "currency-style"):
            maps = [_attributes(one).get("apply-style-name", "") for one in element.iterfind("{*}map")]
            codes[own["name"]] = codes.get(maps[0], "") if maps else _ods_code(element)
        elif _local(element.tag) == "style":
            styles[own["name"]] = own
            if any(_attributes(one).get("display") == "false" for one in element):
                hidden.add(own["name"])
    formats = {}
    for name, own in styles.items():
        for _ in range(10):
            own = own if "data-style-name" in own else styles.get(own.get("parent-style-name", ""), own)
        formats[name] = codes.get(own.get("data-style-name", ""), "")
    return formats, hidden


def _runs(elements: list[Element], repeat: str) -> Iterator[tuple[range, Element, dict[str, str]]]:
    start = 0
    for element in elements:
        own = _attributes(element)
        span = range(start, start := start + max(int(own.get(repeat, 1)), 1))
        yield span, element, own


def _ods(archive: zipfile.ZipFile) -> dict[str, Looks]:
    roots = [ElementTree.fromstring(archive.read(n)) for n in ("styles.xml", "content.xml") if n in archive.namelist()]
    formats, hidden = _ods_styles(roots)
    found, letters = {}, 0
    for table in roots[-1].iterfind(".//{*}spreadsheet/{*}table"):
        about, inherited = _attributes(table), list[str]()
        looks = found[about.get("name", "")] = Looks(is_hidden=about.get("style-name") in hidden)
        for columns, _, own in _runs(table.findall(".//{*}table-column"), "number-columns-repeated"):
            inherited += [own.get("default-cell-style-name", "")] * min(len(columns), _MOST_COLUMNS - len(inherited))
            looks.hidden_columns += [columns] * (own.get("visibility", "visible") != "visible")
        blocks = []
        for rows, row, of_row in _runs(table.findall(".//{*}table-row"), "number-rows-repeated"):
            looks.hidden_rows += [rows] * (of_row.get("visibility", "visible") != "visible")
            for columns, cell, own in _runs(list(row), "number-columns-repeated"):
                down, across = (int(own.get(f"number-{side}-spanned", 1)) - 1 for side in ("rows", "columns"))
                if down > 0 or across > 0:
                    looks.merged.append(((rows.start, columns.start), (rows.start + down, columns.start + across)))
                if len(cell) or own.keys() & {"value-type", "value", "formula", "string-value"}:
                    looks.reach(rows.stop, columns.stop)
                    text = "".join(cell.itertext())
                    spaces = sum(int(_attributes(one).get("c", 1)) for one in cell.iterfind(".//{*}s"))
                    letters += (len(text) + spaces + len(own.get("string-value", ""))) * len(rows) * len(columns)
                    blocks.append((rows, columns, own, text, of_row.get("default-cell-style-name")))
        looks.check_size()
        limits.check(letters, "bytes")
        for rows, columns, own, text, of_rows in blocks:
            is_error = own.get("value-type") == "error" or ("formula" in own and re.match("#|Err:|Ошибка:", text))
            for column in columns:
                style = own.get("style-name") or of_rows or "".join(inherited[column : column + 1])
                if is_error:
                    looks.errors |= {(row, column): text if text.startswith("#") else "#VALUE!" for row in rows}
                elif code := "0%" if own.get("value-type") == "percentage" else formats.get(style):
                    looks.formats |= {(row, column): code for row in rows}
    return found
