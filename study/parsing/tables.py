"""The one reader of tables: from any source to checked rows."""

import math
import re
from collections.abc import Iterable, Sequence

import shapely

from pipeqra.study.formats.raw import Hints, RawTable
from pipeqra.study.formats.sources import Source
from pipeqra.study.messages.faults import Fault, Reading, UnreadableError
from pipeqra.study.messages.language import either, say
from pipeqra.study.messages.notices import Notice, notice
from pipeqra.study.notation import cells, numerals
from pipeqra.study.notation.columns import Column, TableSpec
from pipeqra.study.notation.folding import fold_id
from pipeqra.study.parsing.dialects import adapt
from pipeqra.study.parsing.doubts import check_doubts
from pipeqra.study.parsing.headers import OF_A_VERTEX, Headers, Meaning, unit_label
from pipeqra.study.parsing.locating import PAIRS, Locator, Systems, has_location
from pipeqra.study.parsing.margins import rows_above_header, thousands_elsewhere
from pipeqra.study.parsing.rows import Row, Table
from pipeqra.study.parsing.settings import Settings
from pipeqra.study.parsing.zeros import doubt_zeros, empty_zeros
from pipeqra.study.schema import LINE_COLUMNS

__all__ = ["Row", "Table", "TableReader", "lists_vertices"]

_TOTAL = re.compile(r"(?P<sure>(итого|всего)\b.*|итог|сумма|.+ итог|(sub|grand )total)|totals?|sum", re.I)
_SIZE = re.compile(r"\s*[Ø⌀]?\s*(\d+(?:[.,]\d)?)\s*[xXхХ×*]\s*(\d+(?:[.,]\d\d?)?)\s*")
"""A pipe as its passport gives it: 1420×16,5."""
_REFERENCES = ("pipeline_id", "other_pipeline_id")


def lists_vertices(table: Table) -> bool:
    """Whether a table of lines has a row for each vertex."""
    return "wkt" not in table.headers and any(table.headers.keys() >= set(pair) for pair in PAIRS)


class TableReader:
    """Reads the tables of one study, `pipelines` first, and collects their faults and warnings."""

    def __init__(self, settings: Settings, faults: list[Fault], notices: list[Notice]) -> None:
        self._settings, self._faults, self._notices = settings, faults, notices
        self._line_ids: dict[str, set[str]] = {}
        self.readings: list[Reading] = []

    def read(self, sources: Sequence[Source], spec: TableSpec) -> Table:
        """Of several sources only one may have rows: a blank sheet of a workbook gives way to a file beside it."""
        settings, loaded = self._settings, []
        headers = Headers(spec, settings.columns.get(spec.name, {}), settings.ignored.get(spec.name, ()))
        for source in sources:
            try:
                loaded.append(
                    (
                        source,
                        source.read(Hints(headers.worth, settings.encoding, "readings" if spec.is_bulk else "rows")),
                    )
                )
            except UnreadableError as error:
                self._faults.append(Fault(source.label, None, None, str(error)))
                return Table(source.label, is_whole=False)
        (source, raw), *others = [pair for pair in loaded if pair[1].rows or pair[1].misshapen_rows] or loaded[:1]
        for other, _ in others:
            self._faults.append(
                Fault(
                    other.label,
                    None,
                    None,
                    say("{label} holds {name} too; keep one", label=source.label, name=spec.name),
                )
            )
        self._notices += [notice("unused_file", f"{source.path.name}[{name}]") for name in raw.other_sheets]
        for other, own in loaded:
            if own.margins:
                self._faults += rows_above_header(own, headers.match(own).found, other.label, self._line_ids)
        if source.part and not raw.rows:
            return Table(source.label)
        table = self._table(source.label, raw, spec, headers)
        if spec.name == "pipelines":
            for name in (row.values["id"] for row in table.rows if "id" in row.values):
                self._line_ids.setdefault(fold_id(name), set()).add(name)
        return table

    def _table(self, file: str, raw: RawTable, spec: TableSpec, headers: Headers) -> Table:
        defaults = self._settings.table_defaults.get(spec.name, {})
        self._notices += adapt(raw, spec, file, self._settings.columns.get(spec.name, {}).values(), defaults)
        matched = headers.match(raw)
        found = matched.found
        if raw.geometries and all(geometry is not None for geometry in raw.geometries):
            found = {position: meaning for position, meaning in found.items() if not meaning.column.is_location}
        table = Table(file, headers={meaning.column.name: raw.header[position] for position, meaning in found.items()})
        is_vertices = spec.name == "pipelines" and lists_vertices(table)
        if spec.name == "pipelines" and not is_vertices:
            matched.unused += [table.headers.pop(name) for name in OF_A_VERTEX if name in table.headers]
            found = {position: meaning for position, meaning in found.items() if meaning.column.name in table.headers}
        self._notices += empty_zeros(raw, found, file)
        self._faults += thousands_elsewhere(raw, found, file)
        check_doubts(raw, found, file, self._faults, self._notices)
        if raw.is_encoding_guessed:
            self._notices.append(notice("code_page", file, encoding=raw.encoding))
        if matched.unused:
            self._notices.append(notice("unused_columns", file, names=", ".join(matched.unused)))
        self._faults += [Fault(file, raw.header_row, header, message) for header, message in matched.problems]
        for number in raw.misshapen_rows:
            message = say("has more cells than the header; quote any text or decimal comma that holds the separator")
            self._faults.append(Fault(file, number, None, message))
        optional = self._optional(spec)
        absent = [c for c in spec.columns if c.required and c.name not in table.headers and c.name not in optional]
        for column in absent if raw.rows or raw.header_row else []:
            if column.name not in matched.doubted:
                self._faults.append(Fault(file, raw.header_row, column.name, _missing_column(column, spec)))
        table.is_whole = not raw.misshapen_rows and not any(column.name == "id" for column in absent)
        marks = _marks(raw, found)
        if spec.is_bulk:
            self._drop_bulk_totals(raw)
            table.columns = {} if absent else self._columns(raw, file, found, marks)
        else:
            # What a line's other vertices leave blank is checked once they are one row.
            optional |= {column.name for column in spec.columns if column.name != "id" and is_vertices}
            refused = {column.name for column in absent} | matched.doubted
            table.rows = self._rows(raw, spec, file, found, marks, optional, refused)
            _fill(table, defaults, spec.name == "pipelines")
            self._notices += doubt_zeros(table)
            self._locate(table, raw, spec, ("Point",) if is_vertices else spec.shapes)
            if not is_vertices:
                if spec.name == "pipelines":
                    _gather_unnamed(table)
                self._check_ids(table)
        self.readings.append(_reading(table, spec, raw, found, marks, matched.unused))
        return table

    def _optional(self, spec: TableSpec) -> set[str]:
        """The required columns that study.toml may fill in."""
        defaulted = {name for values in self._settings.defaults.values() for name in values}
        of_lines = {column.name for column in LINE_COLUMNS if column.name in defaulted and spec.name == "pipelines"}
        return of_lines | self._settings.table_defaults.get(spec.name, {}).keys()

    def _rows(
        self,
        raw: RawTable,
        spec: TableSpec,
        file: str,
        found: dict[int, Meaning],
        marks: cells.Marks,
        optional: set[str],
        refused: set[str],
    ) -> list[Row]:
        # The id goes first, so that every other fault of the row can name it.
        order = sorted(found.items(), key=lambda item: item[1].column.name != "id")
        wall = next((column for column in spec.columns if column.name == "wall_mm"), None)
        rows: list[Row] = []
        for number, given in zip(raw.row_numbers, raw.rows, strict=True):
            row, faults, wall_mm = Row(file, number, refused=set(refused)), [], None
            for position, meaning in order:
                column = meaning.column
                try:
                    if not cells.is_empty(cell := given[position], column):
                        if (
                            wall
                            and meaning.factor == 1
                            and column.name == "diameter_mm"
                            and (size := _SIZE.fullmatch(str(cell)))
                        ):
                            cell, wall_mm = f"{size[1]} mm", cells.parse(size[2], wall)
                        value = cells.parse(cell, column, meaning.factor, marks)
                        row.values[column.name] = self._line_id(str(value)) if column.name in _REFERENCES else value
                    elif column.required and column.name not in optional:
                        raise UnreadableError(
                            say("is empty; expected a value")
                            if column.name == "id"
                            else say(
                                "is empty; expected a value, or one under [defaults.{name}] in study.toml",
                                name=spec.name,
                            )
                        )
                except UnreadableError as error:
                    row.refused.add(column.name)
                    faults.append(row.fault(raw.header[position], str(error)))
            if wall_mm and row.values.setdefault("wall_mm", wall_mm) != wall_mm:
                faults.append(
                    row.fault(
                        "wall_mm", say("differs from the {wall_mm} mm that follows the diameter", wall_mm=wall_mm)
                    )
                )
            if raw.geometries is None and self._is_total(given, row, rows, bool(faults)):
                raw.passed_over[number] = say("totals")
            else:
                rows.append(row)
                self._faults += faults
        return rows

    def _line_id(self, given: str) -> str:
        """МГ-1 and `мг-1`, or the same in Latin letters, are one line, unless the study has both."""
        known = self._line_ids.get(fold_id(given), ())
        return next(iter(known)) if len(known) == 1 else given

    def _is_total(self, given: Sequence[object], row: Row, above: list[Row], is_faulty: bool) -> bool:
        """Total may be a name, so a row that is sound and sums nothing is data."""
        label = _total_label(given)
        if not label or fold_id(row.values.get("pipeline_id", "")) in self._line_ids.keys() & {fold_id(label.string)}:
            return False
        if not is_faulty and fold_id(row.values.get("pipeline_id", "")) in self._line_ids:
            return False
        numbers = {name: value for name, value in row.values.items() if isinstance(value, float)}
        is_sum = all(math.isclose(x, sum(r.values.get(name, 0) for r in above)) for name, x in numbers.items())
        is_bare = not has_location(row) and (is_faulty or bool(label["sure"]) or row.values.get("id") != label.string)
        is_bare |= not has_location(row) and has_location(above[-1] if above else row)
        return bool(above) and (is_sum or is_bare or (is_faulty and (bool(label["sure"]) or "name" not in row.values)))

    def _drop_bulk_totals(self, raw: RawTable) -> None:
        if raw.rows and _total_label(raw.rows[-1]):
            raw.rows.pop()
            raw.passed_over[raw.row_numbers.pop()] = say("totals")

    def _columns(
        self, raw: RawTable, file: str, found: dict[int, Meaning], marks: cells.Marks
    ) -> dict[str, list[object]]:
        """A bulk table's values by column, with None for a blank. Each distinct cell is parsed once."""
        columns: dict[str, list[object]] = {}
        for position, meaning in found.items():
            column, given, parsed = meaning.column, [row[position] for row in raw.rows], {}
            for cell, number in dict(zip(reversed(given), reversed(raw.row_numbers), strict=True)).items():
                try:
                    if not cells.is_empty(cell, column):
                        value = cells.parse(cell, column, meaning.factor, marks)
                        parsed[cell] = self._line_id(str(value)) if column.name in _REFERENCES else value
                except UnreadableError as error:
                    self._faults.append(Fault(file, number, raw.header[position], str(error)))
            columns[column.name] = [parsed.get(cell) for cell in given]
        return columns

    def _locate(self, table: Table, raw: RawTable, spec: TableSpec, shapes: tuple[str, ...]) -> None:
        systems = Systems(self._settings.systems.get(spec.name), self._settings.systems.get("default"))
        try:
            if shapes:
                locator = Locator(spec, systems, self._faults, self._notices)
                locator.locate(table, raw, shapes)
                if locator.local_grid:
                    self._settings.systems["default"] = locator.local_grid
                    self._notices.append(notice("local_grid"))
        except UnreadableError as error:
            self._faults.append(Fault(table.file, None, None, str(error)))
            for row in table.rows:
                row.refused.add("geometry")

    def _check_ids(self, table: Table) -> None:
        first: dict[str, int] = {}
        for row in table.rows:
            if "id" in row.values and first.setdefault(row.values["id"], row.number) != row.number:
                message = say("duplicate of row {first}; expected a unique id", first=first[row.values["id"]])
                self._faults.append(row.fault(table.headers["id"], message))
                row.refused.add("id")


def _fill(table: Table, defaults: dict[str, str | float], shares_id: bool) -> None:
    """Give empty cells the values of [defaults.TABLE]. Rows that take the id are numbered, unless they are one line."""
    for name, value in defaults.items():
        table.headers.setdefault(name, name)
        for row in table.rows:
            if name not in row.values and name not in row.refused:
                row.values[name] = f"{value}-{row.number}" if name == "id" and not shares_id else value
                row.defaulted += (name,)


def _gather_unnamed(table: Table) -> None:
    """Features that take their id from study.toml, and differ in nothing but a name, are the parts of one line."""
    rows = [row for row in table.rows if "id" in row.defaulted and row.geometry is not None]
    if len(rows) > 1 and all(row.values | {"name": ""} == rows[0].values | {"name": ""} for row in rows):
        rows[0].geometry = shapely.multilinestrings(shapely.get_parts([row.geometry for row in rows]))
        gathered = {row.number for row in rows[1:]}
        table.rows = [row for row in table.rows if row.number not in gathered]


def _total_label(given: Iterable[object]) -> re.Match[str] | None:
    first = next((cell for cell in given if not cells.is_blank(cell)), None)
    return _TOTAL.fullmatch(first.strip().rstrip(":. ")) if isinstance(first, str) and len(first) < 100 else None


def _marks(raw: RawTable, found: dict[int, Meaning]) -> cells.Marks:
    positions = [position for position, meaning in found.items() if meaning.column.is_numeric]
    shown = numerals.decimal_marks({row[position] for row in raw.rows for position in positions})
    return cells.Marks(frozenset(shown), raw.delimiter == ";")


def _missing_column(column: Column, spec: TableSpec) -> str:
    if others := list(column.spellings())[1:3]:
        return say("this required column is missing; {names} would do too", names=either(others))
    if spec.is_bulk:
        return say("this required column is missing")
    return say(
        "this required column is missing; add it, or give {name} under [defaults.{table}] in study.toml",
        name=column.name,
        table=spec.name,
    )


def _reading(
    table: Table, spec: TableSpec, raw: RawTable, found: dict[int, Meaning], marks: cells.Marks, unused: list[str]
) -> Reading:
    details = [
        raw.format,
        raw.encoding + say(" (guessed)") * raw.is_encoding_guessed,
        say("decimal commas") * marks.comma_is_decimal,
        say("header in row {header_row}", header_row=raw.header_row) * bool(raw.header_row),
        table.coordinates.name if table.coordinates else "",
    ]
    columns = [(raw.header[position], meaning.column.name, unit_label(meaning)) for position, meaning in found.items()]
    passed_over = dict(sorted(raw.passed_over.items()))
    return Reading(table.file, spec.name, list(filter(None, details)), table.row_count, columns, unused, passed_over)
