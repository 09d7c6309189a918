"""Stage 9: each place, dangerous section and oil line against its limits.

Gas lines bring Gazprom's limits, and oil lines and tanks those of the fire law.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from pipeqra.models.harm.environment import degree
from pipeqra.models.quantities import Array
from pipeqra.models.risk.societal import fn_limit, summed_curves
from pipeqra.study.parameters.registry import Values
from pipeqra.study.pipes.whole import pipes_of
from pipeqra.tasks.acceptance.section_groups import JudgedSection, groups_of, sharing_ground
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.rows.base import Record, Row, rows_by, rows_of
from pipeqra.tasks.rows.lines import InputJoint, InputPipeline
from pipeqra.tasks.rows.results import FnGroup, PipelineRisk
from pipeqra.warehouse.codecs import decode_routes

Verdict = Record

FIRE_SOCIAL, FIRE_LAW_FOR_GAS = "criteria.fire_social", "criteria.fire_law_for_gas"


class _JudgedPlace(Row):
    """A row of judged_places.sql."""

    place_id: str
    kind: str
    potential_risk_per_year: float
    individual_risk_per_year: float
    fire_individual_risk_per_year: float
    statuses: Sequence[str]
    has_oil: bool


def acceptance(inputs: Inputs) -> Outputs:
    values, sections = inputs.values, _grouped(inputs)
    verdicts = _individual(inputs.query("judged_places"), values)
    verdicts += _social(sections, inputs.table("fn_groups").dropna(), values)
    pipes = pipe_ids(inputs.table("input_pipelines"), inputs.table("input_joints"))
    lines = inputs.table("pipeline_risk").set_index("pipeline_id")
    for line in rows_of(PipelineRisk, lines.groupby(pipes.get).transform("sum").reset_index()):
        judged = [
            ("own_collective_risk", line.collective_risk_per_year, "criteria.own_collective"),
            ("own_expected_damage", line.expected_damage_rub_per_year, "criteria.own_damage_rub"),
        ]
        verdicts += _where_limited("pipeline", line.pipeline_id, judged, values)
    environment = inputs.query("environmental_risk")
    verdicts += _grade(environment, pipes, values)
    return {"verdicts": verdicts, "judged_together": sections, "environmental_risk": environment}


def pipe_ids(lines: pd.DataFrame, joints: pd.DataFrame) -> dict[str, str]:
    """For each line, one of the rows that it runs on into, which stands for them all."""
    pipes = pipes_of(
        {line.pipeline_id: line.length_km for line in rows_of(InputPipeline, lines)}, rows_of(InputJoint, joints)
    )
    return {name: pipe.parts[0].pipeline_id for name, pipe in pipes.items()}


def _grouped(inputs: Inputs) -> pd.DataFrame:
    """The judged sections with their `group_id`. Gas and oil are summed only if one law judges both."""
    sections, routes = inputs.query("judged_sections"), decode_routes(inputs.table("input_routes"))
    sections["family"] = "both" if inputs.values.number(FIRE_LAW_FOR_GAS) else sections["fluid"]
    links: list[tuple[str, str]] = []
    if len(sections) > 1:
        judged = sections.drop(columns=["statuses", "objects"])
        links += inputs.query("section_links", judged=judged).itertuples(index=False)
        links += sharing_ground(inputs.query("section_sharers", judged=judged), routes)
    return sections.assign(
        group_id=sections["dangerous_section_id"].map(groups_of(rows_of(JudgedSection, sections), routes, links))
    )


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
    verdicts, is_all_fire = [], bool(values.number(FIRE_LAW_FOR_GAS))
    for place in rows_of(_JudgedPlace, places):
        people, judged = "staff" if place.kind == "staff" else "public", []
        is_way = place.kind == "traveller"
        if len(place.statuses):
            parameter = _strictest(f"individual_{people}", place.statuses, values)
            judged.append((f"individual_risk_{people}", place.individual_risk_per_year, parameter))
        if place.has_oil or is_all_fire:
            of_fire = place.individual_risk_per_year if is_all_fire else place.fire_individual_risk_per_year
            judged.append((f"fire_individual_risk_{people}", of_fire, f"criteria.fire_individual_{people}"))
        judged.append((f"background_risk_{people}", place.individual_risk_per_year, f"criteria.background_{people}"))
        if not is_way:
            judged.append(("own_potential_risk", place.potential_risk_per_year, "criteria.own_potential"))
        verdicts += _where_limited("way" if is_way else "place", place.place_id, judged, values)
    return verdicts


def _social(sections: pd.DataFrame, curves: pd.DataFrame, values: Values) -> list[Verdict]:
    by_section = {(row.dangerous_section_id, row.people): row.frequencies_per_year for row in rows_of(FnGroup, curves)}
    verdicts = []
    for members in rows_by(JudgedSection, sections, "group_id").values():
        statuses = {status for section in members if section.fluid == "gas" for status in section.statuses}
        for people in ("public", "staff"):
            curve = summed_curves([by_section.get((section.dangerous_section_id, people), ()) for section in members])
            for criterion, parameter in social_criteria(people, statuses, values).items() if curve.size else ():
                deaths, value, limit = against_limit(curve, parameter, values)
                verdicts += [
                    _verdict("dangerous_section", section.dangerous_section_id, criterion, value, limit, parameter)
                    | {"deaths": deaths}
                    for section in members
                ]
    return verdicts


def social_criteria(people: str, gas_statuses: set[str], values: Values) -> dict[str, str]:
    """The criteria of a group of sections, with the parameters of their limits. One with no gas is of oil."""
    criteria = {f"social_risk_{people}": _strictest(f"social_{people}", gas_statuses, values)} if gas_statuses else {}
    if people == "public" and (not gas_statuses or values.number(FIRE_LAW_FOR_GAS)):
        criteria["fire_social_risk_public"] = FIRE_SOCIAL
    return criteria


def against_limit(curve: Array, parameter: str, values: Values) -> tuple[int, float, float]:
    """The number of deaths at which an F/N curve is judged, with its frequency and its limit there.

    Under Gazprom's limit that is where the curve comes nearest to it, or passes it most.
    """
    if parameter == FIRE_SOCIAL:
        deaths = round(values.number("criteria.fire_social_deaths"))
        return deaths, float(curve[deaths - 1 : deaths].sum()), values.number(parameter)
    curve = np.r_[curve, 0.0]
    counts = np.arange(1.0, curve.size + 1)
    limits = fn_limit(counts, values.number(parameter), values.number("criteria.social_exponent"))
    worst = int((curve / limits).argmax())
    return worst + 1, float(curve[worst]), float(limits[worst])


def _grade(environment: pd.DataFrame, pipes: dict[str, str], values: Values) -> list[Verdict]:
    """Add the degrees of risk to the rows, and judge each whole pipe: a high degree is not acceptable (Lisanov)."""
    rub = 1e6 * values.number("environment.price_index")
    verdicts = []
    lines = environment[environment["section"].isna()].set_index("pipeline_id")
    lengths_km = lines["to_km"] - lines["from_km"]
    shares = lengths_km / lengths_km.groupby(pipes.get).transform("sum")
    for criterion, column, graded, parameter, scale in (
        ("oil_loss", "oil_loss_t_per_1000km_year", "loss_degree", "criteria.oil_loss_t", 1.0),
        ("environmental_damage", "damage_rub_per_1000km_year", "damage_degree", "criteria.environment_mln_rub", rub),
    ):
        low, high = (scale * bound for bound in sorted(values.numbers(parameter)))
        environment[graded] = [degree(value, low, high) for value in environment[column]]
        means = (lines[column] * shares).groupby(pipes.get).transform("sum")
        verdicts += [_verdict("pipeline", str(name), criterion, x, high, parameter) for name, x in means.items()]
    return verdicts


STAGE = Stage(
    "acceptance",
    "network",
    acceptance,
    reads={
        "input_pipelines": "pipeline_id fluid length_km",
        "input_routes": EVERY_COLUMN,
        "input_sections": "pipeline_id section from_km to_km status",
        "input_places": "place_id kind settlement_id",
        "input_ways": "way_id joined_id",
        "input_joints": EVERY_COLUMN,
        "line_reaches": "pipeline_id from_km to_km dangerous_m",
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
    queries=["judged_places", "judged_sections", "section_links", "section_sharers", "environmental_risk"],
)
