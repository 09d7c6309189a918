"""A file's table as it stands, before its columns mean anything."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from shapely.geometry.base import BaseGeometry

from pipeqra.study.formats import limits
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import say
from pipeqra.study.notation import numerals
from pipeqra.study.notation.cells import as_text, is_blank

Grid = Sequence[Sequence[object]]
TITLE_ROWS = 30
"""How far down a header is looked for."""

FEATURE_ID = "(feature id)"
"""The header for the id that a GIS format keeps apart from the attributes."""

_NOTE = re.compile(r"(примечани[ея]|источник|исполнитель|составил|notes?|source)\b|[*#]", re.I)


@dataclass(frozen=True)
class Hints:
    """What a reader may lean on. `worth` is above zero for a header that is known; `rows` names a limit."""

    worth: Callable[[str], int] = lambda _: 0
    encoding: str | None = None
    rows: str = "rows"


@dataclass
class RawTable:
    """`geometries` are in the coordinates of `crs`, one a row; an entry that is text says why it is unreadable.

    `crs` is None where the file states none. `passed_over` says what each row that is not data was taken for.
    `aliases` are our names for another vocabulary's headers, and `foreign` the rest of its headers.
    `margins` are the titles and notes, by their row. `other_sheets` hold something, and are not read.
    """

    header: list[str]
    rows: list[Sequence[object]]
    row_numbers: list[int]
    header_row: int | None = None
    geometries: list[BaseGeometry | str | None] | None = None
    crs: str | None = None
    format: str = ""
    delimiter: str = ""
    encoding: str = ""
    is_encoding_guessed: bool = False
    cuts_names: bool = False
    misshapen_rows: list[int] = field(default_factory=list)
    passed_over: dict[int, str] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    foreign: set[str] = field(default_factory=set)
    is_hidden: bool = False
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    hides_formats: bool = False
    stores_empty_as_zero: bool = False
    margins: dict[int, Sequence[object]] = field(default_factory=dict)
    other_sheets: list[str] = field(default_factory=list)
    metres_per_unit: float = 1.0

    def has_values(self, position: int) -> bool:
        return not all(is_blank(row[position]) for row in self.rows)


def from_records(records: Sequence[dict[str, object]], geometries: list[BaseGeometry | str | None] | None) -> RawTable:
    header = list(dict.fromkeys(name for record in records for name in record))
    limits.check(len(header) * len(records), "cells")
    rows: list[Sequence[object]] = [[_scalar(record.get(name)) for name in header] for record in records]
    return RawTable(list(map(as_text, header)), rows, list(range(1, len(records) + 1)), geometries=geometries)


def _scalar(value: object) -> object:
    return str(value) if isinstance(value, list | dict | bytes) else value


def from_grid(grid: Grid, hints: Hints, is_ragged: bool = False) -> RawTable:
    """A sheet's table, without its titles, empty rows and notes.

    In a text file, which `is_ragged`, a row may be longer than the header.
    """
    filled = [(number, row) for number, row in enumerate(grid, 1) if not all(map(is_blank, row))]
    if not filled:
        raise UnreadableError(say("the file is empty; expected a header row"))
    limits.check(len(filled) - 1, hints.rows)
    start = header_index([row for _, row in filled[:TITLE_ROWS]], hints)
    header_row, first = filled[start]
    header, body = _texts(first), filled[start + 1 :]
    limits.check(len(header) * len(body), "cells")
    table = RawTable(header, [], [], header_row, passed_over={number: say("title") for number, _ in filled[:start]})
    table.margins = {number: row for number, row in filled[:start] if not _is_numbering(_texts(row), header)}
    if body and (joined := _joined(header, _texts(body[0][1]), hints)):
        table.header, table.passed_over[body.pop(0)[0]] = joined, say("second row of the header")
        table.margins[header_row] = first
    elif start and (joined := _joined(_texts(filled[start - 1][1]), header, hints)):
        table.header, table.passed_over[filled[start - 1][0]] = joined, say("first row of the header")
    width = len(table.header)
    if body and width > 2 and _is_numbering(_texts(body[0][1]), table.header):
        table.passed_over[body.pop(0)[0]] = say("column numbers")
    while body and width > 1 and _is_note(body):
        number, note = body.pop()
        table.passed_over[number], table.margins[number] = say("note"), note
    for number, row in body:
        if row == first:
            table.passed_over[number] = say("repeated header")
        elif is_ragged and len(row) > width and not all(map(is_blank, row[width:])):
            table.misshapen_rows.append(number)
        else:
            table.rows.append(row if len(row) == width else [*row[:width], *[None] * (width - len(row))])
            table.row_numbers.append(number)
    return table


def header_worth(row: Sequence[object], hints: Hints) -> int:
    return sum(bool(hints.worth(cell)) for cell in {cell for cell in row[:500] if isinstance(cell, str)})


def header_index(rows: Grid, hints: Hints) -> int:
    """The first row that names a fair share of known columns; or else the first with two cells."""
    worths = [header_worth(row, hints) for row in rows]
    if max(worths) >= 2:
        return next(i for i, worth in enumerate(worths) if worth >= max(2, max(worths) / 2))
    return next((i for i, row in enumerate(rows) if len(_filled(row)) > 1), 0)


def _texts(row: Sequence[object]) -> list[str]:
    return ["" if is_blank(cell) else as_text(cell) for cell in row]


def _filled(row: Sequence[object]) -> list[str]:
    return [text for text in _texts(row) if text]


def _joined(upper: list[str], lower: list[str], hints: Hints) -> list[str] | None:
    """One header from two rows, such as names over units, if that explains more than either does."""
    if any(numerals.readings(text) for text in (*upper, *lower)):
        return None
    width = max(len(upper), len(lower))
    upper, lower = (row + [""] * (width - len(row)) for row in (upper, lower))
    joined, group, is_changed = [], "", False
    for top, bottom in zip(upper, lower, strict=True):
        group = top or group
        both = f"{group} {bottom}".strip() if bottom and bottom != top else top
        if top and bottom and bottom != top and hints.worth(top) and not hints.worth(both) and not hints.worth(bottom):
            # A value under a known name; or an unknown unit, which must not be dropped.
            return None
        joined.append(max((both, bottom, top), key=hints.worth))
        is_changed |= joined[-1] not in (top, bottom) and hints.worth(both) > 0
    gain = sum(map(hints.worth, joined)) - max(sum(map(hints.worth, row)) for row in (upper, lower))
    return joined if gain > 0 or (gain == 0 and is_changed) else None


def _is_note(body: list[tuple[int, Sequence[object]]]) -> bool:
    """Whether the last row is one cell: marked as a note, or a phrase below an empty row, as a signature is."""
    number, row = body[-1]
    if len(texts := _filled(row)) != 1:
        return False
    return bool(_NOTE.match(texts[0])) or (len(body) > 1 and body[-2][0] < number - 1 and len(texts[0].split()) > 2)


def _is_numbering(row: list[str], header: list[str]) -> bool:
    """Russian forms number their columns under the header. Three cells could as well be line 1, km 2, 3 s."""
    texts = [text for text in row if text]
    return len(texts) >= max(4, sum(map(bool, header))) and texts == [str(n) for n in range(1, len(texts) + 1)]
