"""`query`, `runs` and `parameters`: they only read, and start no Prefect server."""

from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from pipeqra.cli.options import DEFAULT_WAREHOUSE, Format, FormatOption, MethodOption, RunOption, WarehouseOption
from pipeqra.cli.output import print_rows, print_warnings
from pipeqra.study.messages.language import both, say
from pipeqra.study.parameters.methods import DEFAULT_METHOD


def query(
    sql: Annotated[
        str, typer.Argument(metavar="SQL", help="One SELECT in DuckDB's SQL; SHOW TABLES lists the tables.")
    ],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    run_id: RunOption = None,
    style: FormatOption = Format.TABLE,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", dir_okay=False, help="Write the rows to a file, in UTF-8.")
    ] = None,
) -> None:
    """Query one run's result tables."""
    from pipeqra.warehouse.database import Warehouse
    from pipeqra.warehouse.queries import executed

    with executed(Warehouse(warehouse), sql, run_id) as cursor:
        header, rows = [column[0] for column in cursor.description], cursor.fetchall()
    if out is None:
        print_rows(header, rows, style)
        return
    from pipeqra.report.formats.saving import saving

    with saving(out) as draft, draft.open("w", encoding="utf-8", newline="") as file, redirect_stdout(file):
        print_rows(header, rows, style)
    print(out)


def runs(warehouse: WarehouseOption = DEFAULT_WAREHOUSE, style: FormatOption = Format.TABLE) -> None:
    """List the recorded runs, failed ones too."""
    from pipeqra.warehouse.database import Warehouse
    from pipeqra.warehouse.engine import sql

    store = Warehouse(warehouse)
    with store.reading(needs_run=False) as connection:
        cursor = connection.execute(sql("runs"))
        header, rows = [column[0] for column in cursor.description], cursor.fetchall()
    print_rows(header, rows, style)
    if pending := len(list(store.pending_folder.glob("*/entry.json"))):
        print_warnings([say("runs under way or interrupted, and not yet in the ledger: {pending}", pending=pending)])


def parameters(
    study: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="Show the values that this study uses.")
    ] = None,
    style: FormatOption = Format.TABLE,
    _: Annotated[Path, typer.Option("--warehouse", hidden=True)] = DEFAULT_WAREHOUSE,
    method: MethodOption = None,
) -> None:
    """List every constant with its value, unit, grade and source."""
    from pipeqra.study.parameters.registry import default_parameters, shown

    if study is None:
        known = default_parameters(method or DEFAULT_METHOD)
    else:
        from pipeqra.study.loading import load_study

        known = load_study(study, method=method).settings.parameters

    def is_typed(value: object) -> bool:
        return style == Format.JSON or (style == Format.EXCEL_CSV and isinstance(value, int | float))

    rows = [
        (
            p.name,
            p.value if is_typed(p.value) else shown(p.value),
            p.unit,
            p.grade,
            both(p.title_en, p.title_ru),
            both(p.source_en, p.source_ru),
        )
        for p in known.values()
    ]
    print_rows(["name", "value", "unit", "grade", "meaning", "source"], rows, style)
