"""`diff`, `explain` and `verify`: where the figures came from. They only read, and start no Prefect server."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeqra.cli.failures import FAILED
from pipeqra.cli.options import DEFAULT_WAREHOUSE, Format, FormatOption, RunOption, WarehouseOption
from pipeqra.cli.output import print_rows, progress_bar, tell
from pipeqra.study.messages.language import joined, say

if TYPE_CHECKING:
    from pipeqra.warehouse.database import Warehouse

AllOption = Annotated[bool, typer.Option("--all", help="Print every row of each table. CSV and JSON always do.")]


def diff(
    before: Annotated[str, typer.Argument(metavar="A", help="A run.")],
    after: Annotated[str, typer.Argument(metavar="B", help="The run to compare it with.")],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    style: FormatOption = Format.TABLE,
    in_full: AllOption = False,
) -> None:
    """Show which inputs changed, which risks moved and which verdicts flipped."""
    from pipeqra.cli.audit_text import print_changes
    from pipeqra.warehouse.audit.comparison import compare, method_of
    from pipeqra.warehouse.database import Warehouse

    changes = compare(Warehouse(warehouse), before, after)
    if style == Format.TABLE:
        print_changes(changes, before, after, in_full, method_of(Warehouse(warehouse), after))
    else:
        rows = [(c.kind, c.subject, c.item, c.before, c.after, c.ratio) for c in changes]
        print_rows(["kind", "subject", "item", "before", "after", "ratio"], rows, style)


def explain(
    place: Annotated[str, typer.Argument(metavar="PLACE", help="A place's id or name.")],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    run_id: RunOption = None,
    style: FormatOption = Format.TABLE,
    in_full: AllOption = False,
) -> None:
    """Trace the risk at a place to its lines, scenarios, input rows and constants."""
    from pipeqra.cli.audit_text import print_explanation
    from pipeqra.flows.audit.explanation import explain_place
    from pipeqra.warehouse.database import Warehouse

    found = explain_place(Warehouse(warehouse), place, run_id)
    if style == Format.JSON:
        print(json.dumps(asdict(found), ensure_ascii=False, indent=2, default=str))
    elif style in (Format.CSV, Format.EXCEL_CSV):
        header = list(found.scenarios[0]) if found.scenarios else ["pipeline_id", "potential_risk_per_year"]
        print_rows(header, [list(row.values()) for row in found.scenarios], style)
    else:
        print_explanation(found, in_full)


def verify(
    run_id: Annotated[str | None, typer.Argument(metavar="[RUN]", help="A run; by default all of them.")] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Also repeat RUN, or the latest run, from its stored inputs.")
    ] = False,
    seal: Annotated[
        str | None, typer.Option(metavar="HASH", help="A seal noted earlier, which must still be in the chain.")
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", exists=True, dir_okay=False, help="A PDF, which must be a recorded report."),
    ] = None,
) -> None:
    """Check that nothing recorded has been changed. Exits 1 if anything has."""
    from pipeqra.warehouse.audit import verification
    from pipeqra.warehouse.database import Warehouse

    store = Warehouse(warehouse)
    checked = verification.verify(store, run_id)
    changes = list(checked.changes)
    if seal is not None and seal.strip().lower() not in checked.seals:
        changes.append(
            say("the seal {seal} is not in the chain: entries were removed or rewritten, or it is mistyped", seal=seal)
        )
    if not changes:
        scope = say("every run") if run_id is None else say("run {run_id}", run_id=run_id)
        tell(
            say(
                "The chain is whole (links: {count}), and the inputs and results of {scope} match it.",
                count=len(checked.seals),
                scope=scope,
            )
        )
        if checked.seals:
            tell(say("Last seal: {seal}", seal=checked.seals[-1]))
        changes += _check_report(store, report, run_id) if report else []
        changes += _check_results(store, run_id) if recompute else []
    for change in changes:
        tell(say("CHANGED: {change}", change=change))
    if changes:
        tell(say("Verification failed."), file=sys.stderr)
        raise typer.Exit(FAILED)


def _check_report(store: "Warehouse", path: Path, run_id: str | None) -> list[str]:
    from pipeqra.warehouse.audit.verification import runs_reported_in

    runs = [str(number) for number in runs_reported_in(store, path) if run_id in (None, str(number))]
    if not runs:
        if run_id is None:
            return [say("{path} is not a recorded report of any run", path=path)]
        return [say("{path} is not a recorded report of run {run_id}", path=path, run_id=run_id)]
    tell(say("{path} is a recorded report of run {names}.", path=path, names=", ".join(runs)))
    return []


def _check_results(store: "Warehouse", run_id: str | None) -> list[str]:
    with progress_bar() as progress:
        from pipeqra.flows.audit.recomputation import recompute

        repeated = recompute(store, run_id, progress)
    if versions := joined("; ", repeated.other_versions):
        tell(say("The code is not what run {run_id} had: {versions}.", run_id=repeated.run_id, versions=versions))
    if not repeated.differences:
        tell(say("Run {run_id}, recomputed from its stored inputs, gives the same results.", run_id=repeated.run_id))
    return [
        say("run {run_id} recomputed: {difference}", run_id=repeated.run_id, difference=difference)
        for difference in repeated.differences
    ]
