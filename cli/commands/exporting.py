"""`export`, and the choices of what to take out of a run."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipeqra.cli.options import DEFAULT_WAREHOUSE, RunOption, WarehouseOption
from pipeqra.cli.output import print_warnings
from pipeqra.study.messages.language import say


class Part(StrEnum):
    ALL = "all"
    DECLARATION = "declaration"
    NOTE = "note"
    SHEET = "sheet"


class FileFormat(StrEnum):
    XLSX = "xlsx"
    GPKG = "gpkg"


def export(
    out: Annotated[Path, typer.Option(metavar="FILE", dir_okay=False, help="Where to write.")],
    style: Annotated[FileFormat | None, typer.Option("--format", help="By default, the file's extension.")] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    run_id: RunOption = None,
    pipeline: Annotated[str | None, typer.Option(metavar="ID", help="Leave out the rows of other lines.")] = None,
) -> None:
    """Write a recorded run's tables as a workbook, or its geometry as a GeoPackage, and print the path."""
    from pipeqra.warehouse.database import Warehouse

    named = next((known for known in FileFormat if out.suffix.lower() == f".{known}"), None)
    if not (style or named):
        raise typer.BadParameter(say("give --format, or a file that ends in .xlsx or .gpkg"), param_hint="--out")
    if style and named and style != named:
        raise typer.BadParameter(
            say("{name} is not a name for a file of the format {style}", name=out.name, style=style), param_hint="--out"
        )
    if (style or named) == FileFormat.XLSX:
        from pipeqra.report.formats.workbook import write_workbook

        write_workbook(Warehouse(warehouse), out, run_id, pipeline)
    else:
        from pipeqra.report.formats.geopackage import write_geopackage

        print_warnings(write_geopackage(Warehouse(warehouse), out, run_id, pipeline))
    print(out)
