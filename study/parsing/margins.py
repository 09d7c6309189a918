"""What stands around a table, and is not as idle as a title or a note."""

import re
from collections.abc import Container

from pipeqra.study.formats.raw import RawTable
from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.language import say
from pipeqra.study.notation import cells, units
from pipeqra.study.notation.folding import fold, fold_id
from pipeqra.study.parsing.headers import Meaning, is_valid

_THOUSANDS = re.compile(r"\bтыс\w*\.?\s*(чел|жит|\)|$)|\bthousands?\s*(of )?(people|persons|inhabitants|\)|$)", re.I)


def rows_above_header(raw: RawTable, found: dict[int, Meaning], file: str, line_ids: Container[str]) -> list[Fault]:
    """Sorting a sheet together with its header leaves rows above it, where titles would be."""
    needed = {
        position: meaning
        for position, meaning in found.items()
        if meaning.column.required or (meaning.column.is_location and (raw.has_values(position) or not raw.rows))
    }
    if all(meaning.column.kind == "text" and not meaning.column.is_location for meaning in needed.values()):
        return []

    def fits(cell: object, meaning: Meaning) -> bool:
        if meaning.column.name == "pipeline_id":
            return fold_id(cells.as_text(cell)) in line_ids
        return not cells.is_blank(cell) and is_valid(cell, meaning)

    message = say("looks like data, but stands above the header in row {row}; move it below", row=raw.header_row)
    return [
        Fault(file, number, None, message)
        for number, row in raw.margins.items()
        if number < (raw.header_row or 0) and all(i < len(row) and fits(row[i], own) for i, own in needed.items())
    ]


def thousands_elsewhere(raw: RawTable, found: dict[int, Meaning], file: str) -> list[Fault]:
    """Statistical tables name their unit in the title, in a footnote or in a column of its own."""
    unstated = [
        raw.header[position]
        for position, meaning in found.items()
        if meaning.column.name.endswith("population")
        and meaning.factor == 1
        and fold(raw.header[position]).rpartition("_")[2] not in _words_for_people()
        and not all(
            cells.is_blank(row[position]) or cells.names_unit(row[position], meaning.column) for row in raw.rows
        )
    ]
    if not unstated:
        return []
    texts = [(number, cell) for number, row in raw.margins.items() for cell in row if isinstance(cell, str)]
    others = [position for position in range(len(raw.header)) if position not in found]
    for number, row in zip(raw.row_numbers, raw.rows, strict=True):
        texts += [(number, cell) for i in others if isinstance(cell := row[i], str) and _THOUSANDS.match(cell)]
    spoken_in = next((number for number, text in texts if _THOUSANDS.search(text)), None)
    if spoken_in is None:
        return []
    message = say(
        "names no unit, and row {row} speaks of thousands; end the header with ', thousands' or ', people'",
        row=spoken_in,
    )
    return [Fault(file, raw.header_row, header, message) for header in unstated]


def _words_for_people() -> set[str]:
    """`Число жителей` says what is counted, and not in what."""
    return {name for name, factor in units.factors("population").items() if factor == 1} - {fold("жителей")}
