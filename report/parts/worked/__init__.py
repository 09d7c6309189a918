"""One section worked through by number, with each result beside the one that the run stored."""

from typing import Any

import numpy as np

from pipeqra.report.figures.accident import LETHALITY, accidents_at
from pipeqra.report.parts.worked.arithmetic import Sheet, gas_steps, spill_steps
from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.study.schema import NOMINAL_M

ASIDE_KM = 1e-7
"""A stored cross-section may stand just where two stretches meet, and then belongs to one of them."""


def gather(results: Results, words: Words) -> dict[str, Any] | None:
    line = results.rows("ranked_lines")[0]
    name = line.pipeline_id
    for point in results.rows("worked_profile", line=name):
        sides = {km: _terms(results, line, km, point.distance_m) for km in (point.km + ASIDE_KM, point.km - ASIDE_KM)}
        km = min(sides, key=lambda km: abs(sum(term["risk"] for term in sides[km]) - point.potential_risk_per_year))
        scenarios = results.rows("segment_scenarios", line=name, km=max(km, 0.0))
        [section] = results.rows("worked_section", line=name, section=scenarios[0].section)
        sheet = Sheet(words)
        if line.length_km:
            _rate_steps(sheet, section)
        if line.fluid == "gas":
            gas_steps(sheet, results, scenarios, km)
        else:
            leading = max(sides[km], key=lambda term: term["risk"])["scenario"]
            spill_steps(sheet, results, line, leading.rpartition(".")[0], km)
        return {
            "line": line,
            "section": section,
            "point": point,
            "steps": sheet.steps,
            "way": sheet.way,
            "rough_dose": np.trapezoid(
                [(1e3 * now.flux_kw_m2) ** (4 / 3) for now in sheet.way], [now.time_s for now in sheet.way]
            ),
            "terms": sides[km],
            "total": sum(term["risk"] for term in sides[km]),
            "place": next(iter(results.rows("worst_places")), None),
        }
    return None


def _rate_steps(sheet: Sheet, section: Any) -> None:
    s = section
    terms = s.base_rate, s.designed_factor, s.regional_factor, s.score, s.mean_score, s.seismic_rate, s.stress_rate
    rate = s.base_rate * s.designed_factor * s.regional_factor * s.score / s.mean_score + s.seismic_rate + s.stress_rate
    sheet.group("frequency")
    sheet.add("rate", "λ = {} × {} × {} × {} / {} + {} + {}", terms, rate, s.accidents_per_1000km_year)
    length_km = s.to_km - s.from_km
    sheet.add("accidents", "{} × {} / 1000", (rate, length_km), rate * length_km / 1e3, s.accidents_per_year)


def _terms(results: Results, line: Any, km: float, distance_m: float) -> list[dict[str, Any]]:
    """Each scenario's part of the risk beside a straight line, on its worse side."""
    accidents = accidents_at(results, line.pipeline_id, km)
    line_m, sides_m = np.inf if line.length_km else NOMINAL_M, np.array([distance_m, -distance_m])
    found = []
    for row in results.rows("segment_scenarios", line=line.pipeline_id, km=max(km, 0.0)):
        if row.frequency_per_year and row.scenario in accidents:
            blend = accidents[row.scenario].blends[LETHALITY]
            lengths_m = np.sum([weight * table.lethal_length_m(sides_m, line_m) for table, weight in blend], axis=0)
            found.append((row, row.frequency_per_year / (row.to_km - row.from_km) / 1e3, lengths_m))
    side = int(np.argmax(sum(rate * lengths_m for _, rate, lengths_m in found)))
    return [
        {"scenario": row.scenario, "probability": row.probability, "rate": rate, "length_m": lengths_m[side]}
        | {"risk": rate * lengths_m[side]}
        for row, rate, lengths_m in found
    ]
