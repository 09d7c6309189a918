"""Rows on standard output, and progress on standard error."""

import csv
import json
import math
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import TextIO

from pipeqra.cli.console import data_stream, unfiltered
from pipeqra.cli.excel_csv import excel_csv
from pipeqra.cli.options import Format
from pipeqra.study.messages.language import recalled, say, spoken

Rows = Sequence[Sequence[object]]

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def tell(*messages: object, sep: str = " ", end: str = "\n", file: TextIO | None = None) -> None:
    """`print`, in the user's language."""
    print(*map(spoken, messages), sep=sep, end=end, file=file, flush=True)


def print_rows(header: Sequence[str], rows: Rows, style: Format = Format.TABLE, indent: str = "") -> None:
    """CSV and JSON keep every digit and are English; a table rounds to six, and is in the user's language."""
    if style == Format.JSON:
        records = [dict(zip(header, map(_plain, row), strict=True)) for row in rows]
        print(json.dumps(records, ensure_ascii=False, indent=2, default=str), file=data_stream())
    elif style == Format.EXCEL_CSV:
        sys.stdout.buffer.write(excel_csv(header, rows))
    elif style == Format.CSV:
        csv.writer(data_stream(), lineterminator="\n").writerows([header, *([_cell(x) for x in row] for row in rows)])
    else:
        header, texts = list(map(spoken, header)), [[shown(cell) for cell in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(header, *texts, strict=True)]
        is_number = [any(_is_number(row[i]) for row in rows) for i in range(len(header))]
        for line in (header, ["-" * width for width in widths], *texts):
            cells = (x.rjust(w) if right else x.ljust(w) for x, w, right in zip(line, widths, is_number, strict=True))
            print(indent + "  ".join(cells).rstrip())


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)


def _plain(cell: object) -> object:
    if isinstance(cell, bytes):
        return cell.hex()
    if isinstance(cell, float) and not math.isfinite(cell):
        return None
    return float(cell) if isinstance(cell, Decimal) else cell


def _cell(cell: object) -> object:
    return str(cell).lower() if isinstance(cell, bool) else _plain(cell)


def verdict_word(is_met: bool) -> str:
    return say("met") if is_met else say("EXCEEDED")


def shown(cell: object) -> str:
    if isinstance(cell, bytes):
        return spoken(say("({count} bytes)", count=len(cell)))
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e5 <= abs(cell) < 1e15 else f"{cell:.6g}"
    return "" if cell is None else _CONTROLS.sub(" ", spoken(_cell(cell)))


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal; in a log, a line for each step."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(file=unfiltered(sys.stderr))
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description:<18}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    steps = [""]
    with Progress(*columns, console=console, transient=True, disable=not console.is_interactive) as bar:
        task = bar.add_task(spoken(say("starting")), total=None)

        def advance(step: str, done: int, total: int) -> None:
            step = spoken(recalled(step))
            bar.update(task, description=step, completed=done if total else None, total=total + 1 if total else None)
            if bar.disable and step != steps[-1]:
                steps.append(step)
                print(f"[{done}/{total}] {step}" if total else step, file=sys.stderr, flush=True)

        yield advance


def print_warnings(messages: Sequence[str], most: int | None = None) -> None:
    for message in messages[:most]:
        tell(say("Warning: {message}", message=_CONTROLS.sub(" ", spoken(message))), file=sys.stderr)
    if most is not None and len(messages) > most:
        tell(say('… and {count} more: pipeqra query "FROM warnings"', count=len(messages) - most), file=sys.stderr)
