"""The few lines that close a run."""

from collections.abc import Sequence
from typing import Any

from pipeqra.cli.output import print_rows, print_warnings, shown, tell, verdict_word
from pipeqra.flows import Assessment
from pipeqra.report.results import Results
from pipeqra.report.standing import Standing
from pipeqra.report.words import Words
from pipeqra.study.checks import skipping
from pipeqra.study.messages.language import both, joined, say, user_language
from pipeqra.warehouse.database import Warehouse

WORST_PLACES = 5
MOST_WARNINGS = 10
MOST_NAMED = 5
VERDICTS = {
    "met": say("acceptable"),
    "exceeded": say("NOT ACCEPTABLE, limits are exceeded"),
    "unjudged": say("INCOMPLETE, as there is nobody to judge"),
    "met_in_part": say("INCOMPLETE; what was judged meets the limits"),
}
ASIDE = {
    "fire_law": say("gas lines against fire law 123-FZ; to apply it, set fire_law_for_gas = 1 in [criteria]"),
    "water": say("damage to water, as the study has no waters"),
    "social": say("social risk in places, as those in reach hold nobody"),
    "coverage": say("whether all people are listed, as the study has no coverage"),
}


def print_summary(assessment: Assessment) -> None:
    with Warehouse(assessment.warehouse).reading(assessment.run_id) as connection:
        results = Results(connection)
        [totals], criteria, places = map(results.rows, ("totals", "criteria", "worst_places"))
        statuses = results.table("stage_runs")["status"]
        notices = results.table("warnings").sort_values("message_en")
        ranked, banded = results.table("sensitivities"), results.table("verdict_bands")
        name, method, standing = results.run.study_name, results.method, Standing.of(results)
    is_skipped = notices["code"] == skipping.CODE
    for own, most in ((notices[is_skipped], None), (notices[~is_skipped], MOST_WARNINGS)):
        print_warnings(list(map(both, own["message_en"], own["message_ru"])), most)
    computed = int((statuses == "computed").sum())
    tell(say("Run {run_id}: {name}. Method: {method}.", run_id=assessment.run_id, name=name, method=method))
    cached = len(statuses) - computed
    tell(
        say(
            "Lines: {lines}, {length_km:,.1f} km. Tanks: {tanks}. Places: {places}. Tasks: {computed} computed, "
            "{cached} cached.",
            lines=totals.lines,
            length_km=totals.length_km,
            tanks=totals.tanks,
            places=totals.places,
            computed=computed,
            cached=cached,
        )
    )
    deaths, damage = totals.collective_risk_per_year, totals.expected_damage_rub_per_year
    tell(
        say(
            "Collective risk {deaths:.3g} deaths a year; expected damage {damage:,.0f} RUB a year.\n",
            deaths=deaths,
            damage=damage,
        )
    )
    _print_verdict(standing, criteria, totals.places)
    if places:
        tell(say("\nWorst places:"))
        rows = [
            (p.place_id, p.name, f"{p.value:.2e}", f"{p.limit_value:.2e}", verdict_word(p.acceptable))
            for p in places[:WORST_PLACES]
        ]
        print_rows([say("id"), say("name"), say("individual risk"), say("limit"), say("verdict")], rows, indent="  ")
    if len(ranked):
        flips = banded["flips"].sum()
        tell(
            say(
                "\nWithin the 5-95% band of the assumed constants, {flips} of {count} verdicts flip.",
                flips=flips,
                count=len(banded),
            )
        )
        tell(
            say(
                "The worst places' risk depends most on: {names}.",
                names=", ".join(ranked.sort_values("rank")["parameter"][:3]),
            )
        )
    if assessment.report:
        tell(say("\nReport: {report}", report=assessment.report))


def _print_verdict(standing: Standing, criteria: list[Any], places: int) -> None:
    counts, words = standing.counts, Words(user_language())
    lines: list[str] = [say("Verdict: {verdict}.", verdict=VERDICTS[standing.phrase])]
    if standing.has_nobody and standing.is_exceeded:
        lines.append(say("No settlement or workplace was judged."))
    if skipped := standing.skipped:
        names = shown(", ".join(skipped))
        lines.append(
            say(
                "Left out for their faults ({count}): {names}. Their risk is in no figure.",
                count=len(skipped),
                names=names,
            )
        )
    if standing.uncovered:
        lines.append(beyond_coverage(standing.uncovered))
    lines.append(
        say(
            "Within reach and judged: {places} of {count} places; roads and railways: {ways}.",
            places=counts.places,
            count=places,
            ways=counts.ways,
        )
    )
    for row in criteria:
        criterion = words.term("criteria", row.criterion) + f" {words('summary.on_ways')}" * (row.subject_kind == "way")
        lines.append(
            "  "
            + say(
                "{criterion}: {some} of {count} above the limit",
                criterion=criterion,
                some=row.exceeded,
                count=row.judged,
            )
        )
    if standing.setbacks:
        broken = [
            say(
                "{name}, {near:.0f} m against {code:.0f} m",
                name=shown(row.name),
                near=row.distance_m,
                code=row.required_m,
            )
            for row in standing.setbacks
        ]
        lines.append(
            say(
                "Code setbacks are broken, crossings included ({count}): {names}.",
                count=len(broken),
                names=_some(broken),
            )
        )
    if close := [shown(row.name) for row in standing.close_calls if row.cause == "outline"]:
        lines.append(say("A close call: an assumed outline decides a verdict at {names}.", names=_some(close)))
    if close := [shown(row.name) for row in standing.close_calls if row.cause == "position"]:
        lines.append(say("A close call: a few metres of distance decide a verdict at {names}.", names=_some(close)))
    if counts.level_a:
        lines.append(
            say(
                "Sections in level A of the matrix: {count}. It ranks whole sections and does not enter the verdict.",
                count=counts.level_a,
            )
        )
    lines += [say("Not judged: {what}.", what=ASIDE[name]) for name in standing.unjudged]
    tell(joined("\n", lines))


def beyond_coverage(gaps: list[Any]) -> str:
    """Of such rows of `verdict_gaps`."""
    stretches = [
        say("{line}, km {start:.2f}-{end:.2f}", line=shown(g.pipeline_id), start=g.from_km, end=g.to_km) for g in gaps
    ]
    return say(
        "Accidents on {km:.2f} km reach beyond the coverage, as they do harm up to {reach:.0f} m away: {stretches}.",
        km=sum(gap.to_km - gap.from_km for gap in gaps),
        reach=max(gap.reach_m for gap in gaps),
        stretches=_some(stretches),
    )


def _some(items: Sequence[str]) -> str:
    rest = len(items) - MOST_NAMED
    return joined("; ", [*items[:MOST_NAMED], *[say("and {count} more", count=rest)] * (rest > 0)])
