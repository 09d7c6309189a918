"""`serve` and `prune`: keeping a study assessed."""

from typing import Annotated

import typer

from pipeqra.cli.options import (
    DEFAULT_WAREHOUSE,
    LanguageOption,
    MethodOption,
    ReportOption,
    StudyArgument,
    WarehouseOption,
)
from pipeqra.cli.output import tell
from pipeqra.study.messages.language import say


def serve(
    study: StudyArgument,
    cron: Annotated[str, typer.Option(metavar="EXPR", help='When to run: "0 3 * * *" is 03:00 daily.')],
    timezone: Annotated[str, typer.Option(metavar="TZ", help="The schedule's zone, such as Europe/Moscow.")] = "UTC",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    with_report: ReportOption = True,
    lang: LanguageOption = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="The port of Prefect's UI; by default 4200 if it is free.")
    ] = None,
    method: MethodOption = None,
) -> None:
    """Assess a study on a schedule, until stopped."""
    from pipeqra.flows import schedule

    schedule.serve(
        study, cron, timezone, warehouse, report=with_report, lang=lang and lang.value, port=port, method=method
    )


def prune(
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    keep: Annotated[int, typer.Option(metavar="N", min=0, help="Keep the cache of each study's latest N runs.")] = 1,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would be deleted.")] = False,
) -> None:
    """Delete old files from the cache. Every recorded run stays whole."""
    from pipeqra.warehouse.database import Warehouse
    from pipeqra.warehouse.runs import pruning

    pruned = pruning.prune(Warehouse(warehouse), keep, dry_run)
    sizes = say("{gone:,.1f} MB; {kept:,.1f} MB are kept", gone=pruned.bytes / 1e6, kept=pruned.kept_bytes / 1e6)
    if dry_run:
        tell(say("Would delete {files} cache files, {sizes}.", files=pruned.files, sizes=sizes))
    else:
        tell(say("Deleted {files} cache files, {sizes}.", files=pruned.files, sizes=sizes))
