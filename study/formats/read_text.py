"""CSV and its kin."""

import csv
import io
import re
from pathlib import Path

from pipeqra.study.formats import limits
from pipeqra.study.formats.decoding import decode
from pipeqra.study.formats.raw import TITLE_ROWS, Hints, RawTable, from_grid, header_worth
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import say

DELIMITERS = {";": say("semicolons"), "\t": say("tabs"), ",": say("commas"), "|": say("bars")}
_FILLED_LINE = re.compile(r"(?<![^\r\n])[ ;,\t|]*[^\s;,|]")


def read_csv(path: Path, _: str | None, hints: Hints) -> RawTable:
    data = limits.read_bytes(path)
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise UnreadableError(say("is a workbook, not text; give it the ending .xlsx or .xls"))
    decoded = decode(data, hints.encoding)
    text = decoded.text.rstrip("\x1a")
    # Excel may write a million rows of nothing but separators, and those do not count.
    if max(text.count("\n"), text.count("\r")) > limits.MOST[hints.rows] + TITLE_ROWS:
        limits.check(sum(1 for _ in _FILLED_LINE.finditer(text)) - 1, hints.rows)
    declared = re.match(r'"?sep=(.)"?[;,\t]*\r?\n', text)
    if declared:
        text = "\n" + text[declared.end() :]
    delimiter = declared[1] if declared and declared[1] in DELIMITERS else _delimiter(text, hints)
    limits.check(text.count(delimiter), "cells")
    csv.field_size_limit(2**30)
    # Spaces between a closing quotation mark and the separator are not text.
    if '" ' in text:
        mark = re.escape(delimiter)
        text = re.sub(rf'(?<![^{mark}\n])( *"(?:[^"]|"")*+") +(?=[{mark}\r\n]|$)', r"\1", text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    grid: list[list[str]] = []
    try:
        grid.extend(reader)
    except csv.Error as error:
        raise UnreadableError(
            say("row {row} has a stray or unclosed quotation mark ({error})", row=len(grid) + 1, error=error)
        ) from None
    table = from_grid(grid, hints, is_ragged=True)
    table.format, table.delimiter = say("text with {separator}", separator=DELIMITERS[delimiter]), delimiter
    table.encoding, table.is_encoding_guessed = decoded.encoding, decoded.is_guessed
    return table


def _delimiter(text: str, hints: Hints) -> str:
    """The one that finds the most known headers in one of the first rows; or else the most names of any kind."""
    lines = [line[:5000] for line in text[:50_000].splitlines() if line.strip(" ;,\t")][:TITLE_ROWS]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [line.split(delimiter) for line in lines] or [[]]
        names = (sum(bool(re.fullmatch(r"""[\s"]*[^\W\d][^;\t]*""", cell)) for cell in row) for row in rows[:10])
        return max(header_worth(row, hints) for row in rows if len(row) > 1 or row is rows[0]), max(names)

    return max(DELIMITERS, key=merit)
