"""Workbooks."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from python_calamine import CalamineWorkbook

from pipeqra.study.formats import limits
from pipeqra.study.formats.raw import Hints, RawTable, from_grid
from pipeqra.study.formats.sheet_looks import Cell, Looks, looks_of
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import say
from pipeqra.study.notation.cells import Merged, MergedAcross, MergedShown
from pipeqra.study.notation.folding import fold
from pipeqra.study.notation.number_formats import Shown, shown
from pipeqra.study.notation.vocabulary import is_settings_name, table_names


@contextmanager
def _opened(path: Path) -> Iterator[CalamineWorkbook]:
    limits.check(path.stat().st_size, "bytes")
    if zipfile.is_zipfile(path):
        with limits.archive(path):
            pass
    try:
        looks_of(path)
        # Opened by content, as a workbook often has the ending of another kind.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            yield book
    except (UnreadableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of the library is no Exception
        raise UnreadableError(
            say("cannot be read as a workbook ({error}); save it anew, with no password", error=error)
        ) from None


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return [sheet.name for sheet in book.sheets_metadata if "WorkSheet" in str(sheet.typ)]


def read_sheet(path: Path, name: str | None, hints: Hints) -> RawTable:
    """A sheet by its name, or else the only sheet that holds anything."""
    sheets = {own: _grid(path, own) for own in ([name] if name else sheet_names(path))}
    grids = {own: grid for own, (grid, _) in sheets.items() if grid}
    idle = [own for own in grids if not (own.startswith("_") or fold(own) in table_names() or is_settings_name(own))]
    looks = looks_of(path)
    grids = {own: grid for own, grid in grids.items() if not looks.get(own, Looks()).is_hidden} or grids
    if len(grids) > 1:
        tables = {own: from_grid(grid, hints) for own, grid in grids.items()}
        grids = {own: grids[own] for own, table in tables.items() if any(map(hints.worth, table.header))} or grids
    if len(grids) > 1:
        raise UnreadableError(
            say("has several sheets ({names}); name the one to read {stem!r}", names=", ".join(grids), stem=path.stem)
        )
    if name and not grids:
        return RawTable([], [], [], format=say("empty sheet"))
    own, grid = next(iter(grids.items()), ("", []))
    table = from_grid(grid, hints)
    table.format, table.hides_formats = say("sheet {name}", name=own), own not in looks
    table.other_sheets = [other for other in idle if other != own]
    _mark_across(table, sheets[own][1])
    seen = looks.get(own, Looks())
    table.is_hidden = seen.is_hidden
    hidden = {row + 1 for rows in seen.hidden_rows for row in rows[: max(len(grid) - rows.start, 0)]}
    table.hidden_rows = [number for number in table.row_numbers if number in hidden]
    table.hidden_columns = {i for i in range(len(table.header)) if any(i in own for own in seen.hidden_columns)}
    return table


def _mark_across(table: RawTable, merged: list[tuple[Cell, Cell]]) -> None:
    """A number that spans several named columns may be meant for each, or for the first alone."""
    indices = {number - 1: index for index, number in enumerate(table.row_numbers)}
    for (top, left), (_, right) in merged:
        if top in indices and left < min(right, len(table.header)):
            row = table.rows[indices[top]]
            if isinstance(number := row[left], int | float):
                table.rows[indices[top]] = [
                    MergedAcross(number) if left < i <= right and table.header[i] else cell
                    for i, cell in enumerate(row)
                ]


def _grid(path: Path, name: str) -> tuple[list[list[object]], list[tuple[Cell, Cell]]]:
    """The cells as they are shown, and the corners of those that are merged."""
    with _opened(path) as book:
        looks = looks_of(path).get(name, Looks())
        looks.check_size()
        sheet = book.get_sheet_by_name(name)
        if sheet.end is None:
            return [], []
        limits.check((sheet.end[0] + 1) * (sheet.end[1] + 1), "cells")
        grid: list[list[object]] = [list(row) for row in sheet.to_python(skip_empty_area=False)]
        merged = sheet.merged_cell_ranges or looks.merged
    for (row, column), code in looks.formats.items():
        if row < len(grid) and column < len(grid[row]) and type(number := grid[row][column]) in (int, float):
            grid[row][column] = shown(float(number), code)  # type: ignore[arg-type]
    # The library shows errors, and formulas that were never computed, as blanks, which would take defaults.
    for (row, column), text in looks.errors.items():
        grid += [[""] * len(grid[0]) for _ in range(row + 1 - len(grid))]
        if column < len(grid[row]):
            grid[row][column] = text
    # A cell that is merged downwards holds for each of its rows.
    for (top, left), (bottom, _) in merged:
        for cells in grid[top + 1 : bottom + 1] if left < len(grid[0]) else []:
            cells[left] = _merged(grid[top][left])
    return grid, merged


def _merged(value: object) -> object:
    if isinstance(value, Shown):
        cell = MergedShown(value)
        vars(cell).update(vars(value))
        return cell
    return Merged(value) if type(value) in (int, float) else value  # type: ignore[arg-type]
