"""The first page and the conclusions: the verdict, the worst places, what drives them, and what would mend them."""

import math
from typing import Any

from pipeqra.report.results import Results
from pipeqra.report.standing import Standing
from pipeqra.report.words import Words

WORST_PLACES, MOST_SKIPPED = 5, 40


def overall(criteria: list[Any]) -> str:
    """Of the rows of criteria.sql. `Standing` has the verdict, which also weighs what a study lacks."""
    if any(row.exceeded for row in criteria):
        return "exceeded"
    return "met" if any(row.subject_kind == "place" for row in criteria) else "unjudged"


def gather(results: Results, words: Words) -> dict[str, Any]:
    criteria, details = results.rows("criteria"), results.details
    places, lines = results.rows("worst_places")[:WORST_PLACES], results.rows("ranked_lines")
    variants = [row for row in results.rows("measure_variants") if row.variant != "base"]
    sections = [row for row in results.rows("ranked_sections") if row.ratio > 1]
    standing = Standing.of(results)
    return {
        "verdict": standing.phrase,
        "standing": vars(standing) | {"uncovered_km": standing.uncovered_km},
        "criteria": criteria,
        "totals": results.rows("totals")[0],
        "places": places,
        "drivers": [(place, row) for place in places for row in results.rows("drivers", place=place.place_id)],
        "section": max(sections, key=lambda row: row.ratio, default=None),
        "variant": min(variants, key=_merit, default=None),
        "wet_stretches": sum(
            (row.variant, row.object_kind, row.acceptable) == ("base", "water", False)
            for row in results.rows("measure_stretches")
        ),
        "leaders": lines[:3],
        "skipped": standing.skipped,
        "most_skipped": MOST_SKIPPED,
        "line": lines[0].line_name if results.pipeline_id else None,
        "description": details["description"],
        "operator": {
            key.partition(".")[2]: text for key, text in details.items() if key.startswith("operator.") and text
        },
    }


def _merit(variant: Any) -> tuple[int, float, str]:
    """The variant that leaves the fewest limits exceeded is the best, and of those the cheapest."""
    return variant.limits_exceeded, math.inf if math.isnan(variant.cost_rub) else variant.cost_rub, variant.variant
