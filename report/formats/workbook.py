"""Every table of a run as a sheet of an XLSX workbook."""

import json
import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from pipeqra.report.formats.saving import saving
from pipeqra.report.results import check_pipeline
from pipeqra.study.messages.language import say
from pipeqra.study.parameters.methods import UNNAMED_METHOD
from pipeqra.warehouse import schema
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.engine import Connection, literal

MOST_ROWS, MOST_CHARACTERS = 1_048_575, 32_767
"""Excel's limits, of a sheet below its head and of a cell."""
_FIRST = (
    "study_verdict",
    "verdict_gaps",
    "verdicts",
    "place_risk",
    "pipeline_risk",
    "key_scenarios",
    "sections",
    "fn_curve",
    "warnings",
)
_RUN = "run_id, study_name, finished_at, input_fingerprint, product_version, verdict"


def write_workbook(
    warehouse: Warehouse, out: Path, run_id: int | str | None = None, pipeline_id: str | None = None
) -> None:
    """All variants, without binary columns. A table too long for one sheet runs on in NAME_2, NAME_3, …"""
    with warehouse.reading(run_id) as connection, saving(out) as draft:
        check_pipeline(connection, pipeline_id)
        book = xlsxwriter.Workbook(draft, {"constant_memory": True, "use_zip64": True})
        details = dict(connection.execute("SELECT key, value FROM study_details").fetchall())
        [run] = connection.execute(f"SELECT {_RUN} FROM run JOIN ledger.run_verdicts USING (run_id)").fetchall()
        book.set_properties({"created": run[2]})
        bold = book.add_format({"bold": True})
        first = book.add_worksheet("run")
        index: list[Sequence[Any]] = [*zip(_RUN.split(", "), run, strict=True), ("pipeline_id", pipeline_id), ()]
        index.insert(-1, ("method", details.get("method", UNNAMED_METHOD)))
        index.append(("sheet", "rows"))
        for table in sorted(schema.tables(), key=lambda name: (*_FIRST, name).index(name)):
            head, records = _records(connection, table, pipeline_id)
            for number in count(1):
                if (record := next(records, None)) is None:
                    break
                sheet = book.add_worksheet(table if number == 1 else f"{table}_{number}")
                written = _fill(sheet, head, chain([record], islice(records, MOST_ROWS - 1)), bold)
                index.append((sheet.name, written))
        first.set_column(0, 1, 34)
        for number, cells in enumerate(index):
            _write_row(first, number, cells)
        try:
            book.close()
        except FileCreateError as error:
            raise OSError(say("{out} cannot be written: {error}", out=out, error=error)) from None


def _records(connection: Connection, table: str, pipeline_id: str | None) -> tuple[list[str], Iterator[Sequence[Any]]]:
    names = ["variant", *(column.name for column in schema.tables()[table] if column.type != "BLOB")]
    conditions = ["kind <> 'image'" if table == "input_documents" else "true"]
    if pipeline_id is not None and "pipeline_id" in names:
        conditions.append(f"pipeline_id = {literal(pipeline_id)}")
    columns = ", ".join(f'"{name}"' for name in names)
    query = f"SELECT {columns} FROM {table} WHERE {' AND '.join(conditions)} ORDER BY variant <> 'base', {columns}"
    cursor = connection.execute(query)
    return names, chain.from_iterable(iter(lambda: cursor.fetchmany(10_000), []))


def _fill(sheet: Any, head: list[str], records: Iterator[Sequence[Any]], bold: Any) -> int:
    for column, name in enumerate(head):
        sheet.set_column(column, column, max(len(name) + 4, 12))
        sheet.write_string(0, column, name, bold)
    number = 0
    for number, record in enumerate(records, 1):
        _write_row(sheet, number, record)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, number, len(head) - 1)
    return number


def _write_row(sheet: Any, row: int, cells: Sequence[Any]) -> None:
    """Each cell by its type, as XlsxWriter's own choice would turn `=…` into a formula and `http…` into a link."""
    for column, cell in enumerate(cells):
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        elif isinstance(cell, int | float) and math.isfinite(cell):
            sheet.write_number(row, column, cell)
        elif cell is not None:
            text = _text(cell)
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would take this for markup of its own.
                sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
            else:
                sheet.write_string(row, column, text)


def _text(cell: Any) -> str:
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M:%S} UTC"
    text = json.dumps(cell) if isinstance(cell, list) else str(cell)
    cut = " … (cut short; `pipeqra query` gives all of it)"
    return text if len(text) <= MOST_CHARACTERS else text[: MOST_CHARACTERS - len(cut)] + cut
