"""Individual risk: each place against its limit."""

from typing import Any

from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.warehouse.codecs import rows

USUAL_ROWS, MOST_ROWS = 25, 150


def gather(results: Results, words: Words) -> dict[str, Any]:
    places, travellers = results.rows("worst_places"), results.rows("travellers")
    exceeded = sum(not place.acceptable for place in places)
    return {
        "places": places[: min(max(exceeded, USUAL_ROWS), MOST_ROWS)],
        "groups": []
        if results.pipeline_id
        else rows(results.table("group_risk").sort_values("highest_individual_risk_per_year", ascending=False)),
        "backgrounds": {people: results.parameter(f"criteria.background_{people}") for people in ("public", "staff")},
        "travellers": travellers[:USUAL_ROWS],
        "ways": len(travellers),
        "reached": len(places),
        "has_discs": any(place.disc_radius_m for place in places),
    }
