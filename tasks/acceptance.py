"""Stage 9: each place, dangerous section and oil line against its limits.

Gas lines bring Gazprom's limits, and oil lines and tanks those of the fire law.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pipeqra.models.environment import degree
from pipeqra.models.societal import fn_limit, summed_curves
from pipeqra.study.parameters import Values
from pipeqra.tasks.section_groups import groups_of
from pipeqra.tasks.stage import EVERY_COLUMN, Inputs, Outputs, Stage, group_rows
from pipeqra.warehouse.codecs import decode_routes, rows

Verdict = dict[str, Any]


def acceptance(inputs: Inputs) -> Outputs:
    sections = inputs.query("judged_sections")
    groups = groups_of(rows(sections), decode_routes(inputs.table("input_routes")))
    sections["group_id"] = sections["dangerous_section_id"].map(groups)
    verdicts = _individual(inputs.query("judged_places"), inputs.values)
    verdicts += _social(sections, inputs.table("fn_groups").dropna(), inputs.values)
    for line in rows(inputs.table("pipeline_risk")):
        judged = [
            ("own_collective_risk", line.collective_risk_per_year, "criteria.own_collective"),
            ("own_expected_damage", line.expected_damage_rub_per_year, "criteria.own_damage_rub"),
        ]
        verdicts += _where_limited("pipeline", line.pipeline_id, judged, inputs.values)
    environment = inputs.query("environmental_risk")
    verdicts += _grade(environment, inputs.values)
    return {"verdicts": verdicts, "judged_together": sections, "environmental_risk": environment}


def _verdict(kind: str, subject: str, criterion: str, value: float, limit: float, parameter: str) -> Verdict:
    return {
        "subject_kind": kind,
        "subject_id": subject,
        "criterion": criterion,
        "value": value,
        "limit_value": limit,
        "acceptable": value <= limit,
        "limit_parameter": parameter,
    }


def _where_limited(kind: str, subject: str, judged: list[tuple[str, float, str]], values: Values) -> list[Verdict]:
    """For each (criterion, value, parameter) whose limit is set; zero means that it is not."""
    return [
        _verdict(kind, subject, name, x, values.number(limit), limit)
        for name, x, limit in judged
        if values.number(limit)
    ]


def _strictest(criterion: str, statuses: Iterable[str], values: Values) -> str:
    return min(sorted(f"criteria.{criterion}_{status}" for status in statuses), key=values.number)


def _individual(places: pd.DataFrame, values: Values) -> list[Verdict]:
    """Where gas reaches, the sum of everything is held to the strictest limit among the gas sections that do."""
    verdicts = []
    for place in rows(places):
        people, judged = "staff" if place.kind == "staff" else "public", []
        is_way = place.kind == "traveller"
        if len(place.statuses):
            parameter = _strictest(f"individual_{people}", place.statuses, values)
            judged.append((f"individual_risk_{people}", place.individual_risk_per_year, parameter))
        if place.has_oil:
            parameter = f"criteria.fire_individual_{people}"
            judged.append((f"fire_individual_risk_{people}", place.fire_individual_risk_per_year, parameter))
        judged.append((f"background_risk_{people}", place.individual_risk_per_year, f"criteria.background_{people}"))
        if not is_way:
            judged.append(("own_potential_risk", place.potential_risk_per_year, "criteria.own_potential"))
        verdicts += _where_limited("way" if is_way else "place", place.place_id, judged, values)
    return verdicts


def _social(sections: pd.DataFrame, curves: pd.DataFrame, values: Values) -> list[Verdict]:
    """A gas curve is judged at the number of deaths at which it comes nearest to its limit, or passes it most."""
    by_section = {(row.dangerous_section_id, row.people): row.frequencies_per_year for row in rows(curves)}
    verdicts = []
    for members in group_rows(sections, "group_id").values():
        is_oil = members[0].fluid == "oil"
        for people in ("public",) if is_oil else ("public", "staff"):
            curve = summed_curves([by_section.get((section.dangerous_section_id, people), ()) for section in members])
            if not curve.size:
                continue
            if is_oil:
                deaths, parameter = round(values.number("criteria.fire_social_deaths")), "criteria.fire_social"
                judged = "fire_social_risk_public", float(curve[deaths - 1 : deaths].sum()), values.number(parameter)
            else:
                statuses = {status for section in members for status in section.statuses}
                parameter, counts = _strictest(f"social_{people}", statuses, values), np.arange(1.0, curve.size + 1)
                limits = fn_limit(counts, values.number(parameter), values.number("criteria.social_exponent"))
                deaths = int((curve / limits).argmax()) + 1
                judged = f"social_risk_{people}", float(curve[deaths - 1]), float(limits[deaths - 1])
            verdicts += [
                _verdict("dangerous_section", section.dangerous_section_id, *judged, parameter) | {"deaths": deaths}
                for section in members
            ]
    return verdicts


def _grade(environment: pd.DataFrame, values: Values) -> list[Verdict]:
    """Add the degrees of risk to the rows, and judge each whole line: a high degree is not acceptable (Lisanov)."""
    rub = 1e6 * values.number("environment.price_index")
    verdicts = []
    for criterion, column, graded, parameter, scale in (
        ("oil_loss", "oil_loss_t_per_1000km_year", "loss_degree", "criteria.oil_loss_t", 1.0),
        ("environmental_damage", "damage_rub_per_1000km_year", "damage_degree", "criteria.environment_mln_rub", rub),
    ):
        low, high = (scale * bound for bound in sorted(values.numbers(parameter)))
        environment[graded] = [degree(value, low, high) for value in environment[column]]
        lines = environment[environment["section"].isna()]
        verdicts += [
            _verdict("pipeline", name, criterion, value, high, parameter)
            for name, value in zip(lines["pipeline_id"], lines[column], strict=True)
        ]
    return verdicts


STAGE = Stage(
    "acceptance",
    "network",
    acceptance,
    reads={
        "input_pipelines": "pipeline_id fluid length_km",
        "input_routes": EVERY_COLUMN,
        "input_sections": "pipeline_id section from_km to_km status",
        "input_places": "place_id kind",
        "segments": "pipeline_id segment section",
        "scenarios": "pipeline_id segment section scenario frequency_per_year",
        "place_risk": "place_id potential_risk_per_year individual_risk_per_year fire_individual_risk_per_year",
        "traveller_risk": "way_id individual_risk_per_year fire_individual_risk_per_year",
        "pipeline_risk": "pipeline_id collective_risk_per_year expected_damage_rub_per_year",
        "place_risk_shares": "place_id pipeline_id section",
        "place_casualties": "place_id pipeline_id segment",
        "dangerous_sections": EVERY_COLUMN,
        "dangerous_objects": EVERY_COLUMN,
        "fn_groups": "dangerous_section_id people frequencies_per_year",
        "oil_losses": "pipeline_id segment scenario lost_kg",
        "expected_damage": "pipeline_id section part damage_rub_per_year",
    },
    writes=["verdicts", "judged_together", "environmental_risk"],
    parameters=["criteria", "environment.price_index"],
    queries=["judged_places", "judged_sections", "environmental_risk"],
)
