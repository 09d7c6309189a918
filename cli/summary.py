"""The few lines that close a run."""

from pipeqra.cli.output import print_rows, print_warnings
from pipeqra.flows import Assessment
from pipeqra.report.parts.summary import overall
from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.study import skipping
from pipeqra.warehouse.database import Warehouse

WORST_PLACES = 5
MOST_WARNINGS = 10
VERDICTS = {
    "met": "acceptable",
    "exceeded": "NOT ACCEPTABLE, limits are exceeded",
    "unjudged": "none, as the study has no places to judge",
}


def print_summary(assessment: Assessment) -> None:
    with Warehouse(assessment.warehouse).reading(assessment.run_id) as connection:
        results = Results(connection)
        [totals], criteria, places = map(results.rows, ("totals", "criteria", "worst_places"))
        statuses = results.table("stage_runs")["status"]
        notices = results.table("warnings").sort_values("message_en")
        ranked, banded = results.table("sensitivities"), results.table("verdict_bands")
        name, method = results.run.study_name, results.method
    is_skipped = notices["code"] == skipping.CODE
    skipped = list(notices["subject_id"][is_skipped])
    print_warnings(list(notices["message_en"][is_skipped]))
    print_warnings(list(notices["message_en"][~is_skipped]), MOST_WARNINGS)
    computed = int((statuses == "computed").sum())
    print(f"Run {assessment.run_id}: {name}. Method: {method}.")
    print(
        f"Lines: {totals.lines}, {totals.length_km:,.1f} km. Tanks: {totals.tanks}. Places: {totals.places}. ", end=""
    )
    print(f"Tasks: {computed} computed, {len(statuses) - computed} cached.")
    print(f"Collective risk {totals.collective_risk_per_year:.3g} deaths a year; ", end="")
    print(f"expected damage {totals.expected_damage_rub_per_year:,.0f} RUB a year.\n")
    if skipped:
        print(f"Left out for their faults ({len(skipped)}): {', '.join(skipped)}. Their risk is in no figure.")
    print(f"Verdict{', without those lines' * bool(skipped)}: {VERDICTS[overall(criteria)]}.")
    words = Words("en")
    for row in criteria:
        print(f"  {words.term('criteria', row.criterion)}: {row.exceeded} of {row.judged} above the limit")
    if places:
        print("\nWorst places:")
        rows = [
            (p.place_id, p.name, f"{p.value:.2e}", f"{p.limit_value:.2e}", "met" if p.acceptable else "EXCEEDED")
            for p in places[:WORST_PLACES]
        ]
        print_rows(["id", "name", "individual risk", "limit", "verdict"], rows, indent="  ")
    if len(ranked):
        print(
            f"\nWithin the 5-95% band of the assumed constants, {banded['flips'].sum()} of {len(banded)} verdicts flip."
        )
        print(f"The worst places' risk depends most on: {', '.join(ranked.sort_values('rank')['parameter'][:3])}.")
    if assessment.report:
        print(f"\nReport: {assessment.report}")
