"""A study as one workbook: a sheet for each table, with a note on each header and a list or range on each column."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import shapely
import xlsxwriter

from pipeqra.study.formats.decoding import decode
from pipeqra.study.messages.faults import Fault, StudyError
from pipeqra.study.notation.columns import Column, TableSpec
from pipeqra.study.notation.vocabulary import SETTINGS_NAMES, column_term, table_term, value_names
from pipeqra.study.parsing import settings_sheet
from pipeqra.study.parsing.folder import survey
from pipeqra.study.parsing.settings import read_settings
from pipeqra.study.parsing.tables import Row, Table, TableReader
from pipeqra.study.schema import TABLES
from pipeqra.study.starting import reference

FILE = "study.xlsx"
LAST_CHECKED_ROW = 5000
LONGEST_LIST = 255
"""Excel's limit on a drop-down list that is typed out."""

Records = list[dict[str, Any]]
_LEFT_OUT = {"easting", "northing", "x", "y"}
_OF_A_ROUTE = {"vertex", "elevation_m", "latitude", "longitude", "wkt"}


def gather_into_workbook(folder: Path, language: str) -> Path:
    """Put the example that has just been written to a folder into one workbook, which takes the place of its files."""
    faults: list[Fault] = []
    contents = survey(folder, faults, [])
    reader = TableReader(read_settings(contents.settings, folder.name, faults), faults, [])
    tables = {
        name: reader.read(contents.tables[name], spec) for name, spec in TABLES.items() if name in contents.tables
    }
    if faults:
        raise StudyError(faults)
    records = {name: _records(table) for name, table in tables.items()}
    records["routes"] = records.get("routes", []) + [
        vertex for row in tables.get("pipelines", Table()).rows if row.geometry for vertex in _route(row)
    ]
    document = tomllib.loads(decode(contents.settings.path.read_bytes()).text) if contents.settings else {}
    for read_already in ("columns", "crs", "encoding"):
        document.pop(read_already, None)
    write_workbook(folder / FILE, records, document, language)
    for path in contents.files:
        path.unlink()
    return folder / FILE


def _records(table: Table) -> Records:
    if table.columns:
        return [dict(zip(table.columns, values, strict=True)) for values in zip(*table.columns.values(), strict=True)]
    return [row.values | _location(row.geometry) for row in table.rows]


def _location(geometry: Any) -> dict[str, Any]:
    if isinstance(geometry, shapely.Point):
        return {"latitude": geometry.y, "longitude": geometry.x}
    return {} if geometry is None else {"wkt": shapely.to_wkt(geometry, rounding_precision=-1)}


def _route(line: Row) -> Records:
    own = {"pipeline_id": line.values["id"]}
    if shapely.get_num_geometries(line.geometry) > 1:
        return [own | _location(line.geometry)]
    points = shapely.get_coordinates(line.geometry, include_z=line.geometry.has_z).tolist()
    return [own | dict(zip(("longitude", "latitude", "elevation_m"), point, strict=False)) for point in points]


def write_workbook(path: Path, records: Mapping[str, Records], settings: dict[str, Any], language: str) -> None:
    """Sheets that have rows come first. Text is written as text, whatever it starts with."""
    options = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
    with xlsxwriter.Workbook(path, options) as book:
        writer = _Writer(book, language)
        writer.settings(settings)
        for name in sorted(TABLES, key=lambda name: not records.get(name)):
            writer.table(TABLES[name], records.get(name, []))


class _Writer:
    def __init__(self, book: Any, language: str) -> None:
        self._book, self._language, self._is_russian = book, language, language == "ru"
        self._text = book.add_format({"num_format": "@"})
        self._optional = book.add_format({"bottom": 1, "bg_color": "#F2F2F2"})
        self._required = book.add_format({"bottom": 1, "bg_color": "#FCE4B6", "bold": True})

    def settings(self, document: dict[str, Any]) -> None:
        sheet = self._book.add_worksheet(SETTINGS_NAMES[2 if self._is_russian else 0])
        sheet.write_row(0, 0, settings_sheet.HEADERS[self._language], self._required)
        note = (
            "Ключи study.toml через точку: defaults.gas.soil. Список параметров выводит pipeqra parameters."
            if self._is_russian
            else "The keys of study.toml, with dots: defaults.gas.soil. pipeqra parameters lists the parameters."
        )
        sheet.write_comment(0, 0, note, {"x_scale": 2.5})
        for number, row in enumerate(settings_sheet.sheet_rows(document), 1):
            sheet.write_row(number, 0, row)
        sheet.set_column(0, 0, 40)
        sheet.set_column(1, 1, 80, self._book.add_format({"align": "left"}))
        sheet.freeze_panes(1, 0)

    def table(self, spec: TableSpec, records: Sequence[dict[str, Any]]) -> None:
        sheet = self._book.add_worksheet(table_term(spec.name).title if self._is_russian else spec.name)
        left_out = _LEFT_OUT | (_OF_A_ROUTE if spec.name == "pipelines" else set())
        used = {name for record in records for name, value in record.items() if value is not None}
        columns = [column for column in spec.columns if column.name not in left_out]
        for position, column in enumerate(sorted(columns, key=lambda c: not (c.required or c.name in used))):
            header = reference.russian_header(spec.name, column) if self._is_russian else column.name
            sheet.write_string(0, position, header, self._required if column.required else self._optional)
            sheet.write_comment(0, position, self._note(spec, column, position), {"x_scale": 2.5, "y_scale": 2})
            style = self._text if column.kind == "text" else None
            sheet.set_column(position, position, max(len(header) + 3, 30 if column.name == "name" else 12), style)
            if rule := self._rule(column):
                sheet.data_validation(1, position, LAST_CHECKED_ROW, position, rule)
            for number, record in enumerate(records, 1):
                if (value := record.get(column.name)) is not None:
                    write = sheet.write_number if column.is_numeric else sheet.write_string
                    write(number, position, self._worded(value, column), style)
        sheet.freeze_panes(1, 1)

    def _worded(self, value: Any, column: Column) -> Any:
        if column.kind == "flag":
            return reference.allowed(column, self._language).split(", ")[not value]
        return value_names(value)[0] if column.kind == "choice" and self._is_russian else value

    def _note(self, spec: TableSpec, column: Column, position: int) -> str:
        term = column_term(spec.name, column.name)
        required, empty = ("Обязательно", "Если пусто") if self._is_russian else ("Required", "If empty")
        default = reference.default(spec.name, column)
        lines = [
            f"{reference.russian_header(spec.name, column)} ({column.name})",
            f"{term.about}.",
            reference.allowed(column, self._language),
            f"{required}." if column.required else default and f"{empty}: {default}.",
            "" if position else f"\n{table_term(spec.name).about}",
        ]
        return "\n".join(filter(None, lines)).replace("`", "")

    def _rule(self, column: Column) -> dict[str, Any] | None:
        """A range only warns, as 226+600 and `74 bar` are read too. A chainage and an angle are often typed so."""
        allowed = reference.allowed(column, self._language)
        if column.kind in ("choice", "flag") and len(allowed) <= LONGEST_LIST:
            return {"validate": "list", "source": allowed.split(", ")}
        if not column.is_numeric or column.is_chainage or column.is_location:
            return None
        limits = {"minimum": column.lowest, "maximum": column.highest}
        return {
            "validate": "decimal",
            "criteria": "between",
            "error_type": "warning",
            "error_message": allowed,
        } | limits
