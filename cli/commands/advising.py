"""`advise`."""

import csv
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeqra.cli.options import DEFAULT_WAREHOUSE, MethodOption, StudyArgument, WarehouseOption
from pipeqra.cli.output import print_rows, print_warnings, progress_bar, tell
from pipeqra.study.messages.language import say

if TYPE_CHECKING:
    from pipeqra.flows.advice.search import Advice

HEADER = ("variant", "pipeline_id", "from_km", "to_km", "kind", "value", "factor", "cost_rub")
MOST_ROWS = 15


def advise(
    study: StudyArgument,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", dir_okay=False, help="A new CSV file; by default one in the warehouse."),
    ] = None,
    variant: Annotated[str, typer.Option(metavar="NAME", help="The variant's name in that table.")] = "advised",
    method: MethodOption = None,
) -> None:
    """Find the cheapest measures from the study's catalogue that meet every limit."""
    if out is not None and out.exists():
        raise typer.BadParameter(say("{out} exists, and is left as it is", out=out), param_hint="--out")
    with progress_bar() as progress:
        from pipeqra.flows.advice.search import advise as search

        advice = search(study, warehouse, progress=progress, method=method)
    print_warnings([str(notice) for notice in advice.warnings])
    if not advice.exceeded_before:
        if advice.gaps:
            tell(say("Nothing that was judged exceeds a limit, so there is nothing to advise on."))
            _say_gaps(advice)
        else:
            tell(say("Every limit is already met; no measure is needed."))
        return
    rows = [
        (variant, m.pipeline_id, m.from_km, m.to_km, m.kind, m.value, m.factor, round(m.cost_rub or 0, 2))
        for m in advice.measures
    ]
    out = out or warehouse / "advice" / "measures.csv"
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([HEADER, *rows])
    _summarise(advice, [row[1:] for row in rows])
    tell(
        say(
            "\nMeasures: {out}\nPut this file into the study as measures.csv, and `pipeqra run` confirms and "
            "reports it.",
            out=out,
        )
    )


def _say_gaps(advice: "Advice") -> None:
    from pipeqra.cli.summary import beyond_coverage

    tell(say("The assessment is INCOMPLETE, so the risk is not shown to be acceptable."))
    if any(gap.reason == "nobody" for gap in advice.gaps):
        tell(say("No settlement or workplace was judged."))
    if beyond := [gap for gap in advice.gaps if gap.reason == "beyond_coverage"]:
        tell(beyond_coverage(beyond))


def _summarise(advice: "Advice", rows: list[tuple[object, ...]]) -> None:
    totals, left = advice.totals, advice.exceeded
    if len(left):
        tell(
            say(
                "No set from the catalogue was found that meets every limit. The nearest leaves {count} of "
                "{exceeded_before} exceeded:\n",
                count=len(left),
                exceeded_before=advice.exceeded_before,
            )
        )
        columns = ["subject_id", "criterion", "value", "limit_value"]
        print_rows(columns, left[columns].head(MOST_ROWS).to_numpy().tolist(), indent="  ")
    elif advice.gaps:
        tell(say("These measures mend the exceeded limits that were found ({count}).", count=advice.exceeded_before))
    else:
        tell(
            say(
                "These measures bring all {exceeded_before} exceeded limits into bounds.",
                exceeded_before=advice.exceeded_before,
            )
        )
    if advice.gaps:
        _say_gaps(advice)
    cut = say(", the first {count}", count=MOST_ROWS) * (len(rows) > MOST_ROWS)
    tell(say("\n{count} measures{cut}:\n", count=len(rows), cut=cut))
    print_rows(HEADER[1:], rows[:MOST_ROWS], indent="  ")
    tell(
        say(
            "\nCost: {cost_rub:,.0f} RUB. Lives saved: {lives_saved_per_year:.3g} a year.",
            cost_rub=totals.cost_rub,
            lives_saved_per_year=totals.lives_saved_per_year,
        )
    )
    if totals.cost_per_life_rub > 0:
        tell(
            say(
                "Cost per life saved, over the service life: {cost_per_life_rub:.3g} RUB.",
                cost_per_life_rub=totals.cost_per_life_rub,
            )
        )
    if not advice.is_proved_cheapest:
        tell(say("Warning: the search ran out of time in places, so a cheaper set may exist."), file=sys.stderr)
