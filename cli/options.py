"""The arguments and options that commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipeqra.study.messages.language import either, say
from pipeqra.study.parameters.methods import METHODS


class Language(StrEnum):
    RU = "ru"
    EN = "en"


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    EXCEL_CSV = "excel-csv"


def _known_method(name: str | None) -> str | None:
    if name not in (None, *METHODS):
        raise typer.BadParameter(say("expected {names}, got {value!r}", names=either(METHODS), value=name))
    return name


DEFAULT_WAREHOUSE = Path(".pipeqra")

StudyArgument = Annotated[
    Path, typer.Argument(metavar="STUDY", help="The study's folder, or its one workbook or GeoPackage.")
]
WarehouseOption = Annotated[
    Path, typer.Option("--warehouse", metavar="DIR", help="The folder of results, reports and cache.")
]
RunOption = Annotated[
    str | None, typer.Option("--run", metavar="ID", help="A run; by default the latest complete one.")
]
LanguageOption = Annotated[
    Language | None, typer.Option("--lang", help="The report's language; by default the study's.")
]
ReportOption = Annotated[bool, typer.Option("--report/--no-report", help="Write the PDF.")]
SkipOption = Annotated[bool, typer.Option("--skip-invalid", help="Leave out the lines that have faults.")]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the rows.")]
MethodOption = Annotated[
    str | None,
    typer.Option(
        "--method", metavar="NAME", callback=_known_method, help=f"{' or '.join(METHODS)}; by default the study's."
    ),
]
