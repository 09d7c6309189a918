"""`run` and `report`."""

from pathlib import Path
from typing import Annotated

import typer

from pipeqra.cli.commands.exporting import Part
from pipeqra.cli.failures import EXCEEDED, INCOMPLETE
from pipeqra.cli.options import (
    DEFAULT_WAREHOUSE,
    LanguageOption,
    MethodOption,
    ReportOption,
    RunOption,
    SkipOption,
    StudyArgument,
    WarehouseOption,
)
from pipeqra.cli.output import progress_bar, tell
from pipeqra.study.messages.language import say


def run(
    study: StudyArgument,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    with_report: ReportOption = True,
    lang: LanguageOption = None,
    fail_on_exceed: Annotated[bool, typer.Option("--fail-on-exceed", help="Exit 3 if a limit is exceeded.")] = False,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on Dask: a scheduler's address, or `local`.")
    ] = None,
    skip_invalid: SkipOption = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Rank the assumed constants, and give bands of risk.")
    ] = False,
    method: MethodOption = None,
    fail_on_incomplete: Annotated[
        bool, typer.Option("--fail-on-incomplete", help="Exit 4 if the assessment is incomplete.")
    ] = False,
) -> None:
    """Assess a study, record the run and write its report."""
    with progress_bar() as progress:
        from pipeqra.cli.summary import print_summary
        from pipeqra.flows import assess

        assessment = assess(
            study,
            warehouse,
            report=with_report,
            lang=lang and lang.value,
            progress=progress,
            dask=dask,
            triggered_by="command",
            skip_invalid=skip_invalid,
            sensitivity=sensitivity,
            method=method,
        )
    print_summary(assessment)
    tell(say("Seal: {seal}", seal=assessment.seal))
    if fail_on_exceed and assessment.acceptable is False:
        raise typer.Exit(EXCEEDED)
    # An exceeded limit does not make a study whole.
    if fail_on_incomplete and len(assessment.query("FROM verdict_gaps WHERE variant = 'base' LIMIT 1")):
        raise typer.Exit(INCOMPLETE)


def report(
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    run_id: RunOption = None,
    pipeline: Annotated[str | None, typer.Option(metavar="ID", help="Report on one line.")] = None,
    lang: LanguageOption = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", dir_okay=False, help="Where to write the PDF.")] = None,
    part: Annotated[Part, typer.Option(help="The whole document, or one that is filed apart.")] = Part.ALL,
) -> None:
    """Write a recorded run's PDF from the warehouse alone, and print its path."""
    from pipeqra.flows.reporting import make_report
    from pipeqra.warehouse.database import Warehouse

    print(make_report(Warehouse(warehouse), run_id, pipeline, lang and lang.value, out, part.value))
