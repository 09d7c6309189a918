"""The frequency-severity matrix. It is filled in by the risk stage, as severity comes from the consequences."""

import math
from typing import Any

import pandas as pd

from pipeqra.models.risk.risk_matrix import (
    LEVELS,
    SEVERITIES,
    frequency_band,
    highest_frequency,
    matrix_level,
    severity_of,
)
from pipeqra.tasks.engine.stage import Inputs, Outputs
from pipeqra.tasks.rows.base import rows_of
from pipeqra.tasks.rows.condition import InputStress
from pipeqra.tasks.rows.results import Section, StressLimit


class _Worst(Section):
    """A row of worst_consequences.sql."""

    severity: str
    most_deaths: float
    most_damage_rub: float


class _Case(InputStress):
    failure_probability: float


def matrix_tables(inputs: Inputs) -> Outputs:
    numbers = inputs.values.numbers
    bounds, deaths = numbers("matrix.frequency_bounds"), numbers("matrix.death_bounds")
    damage_rub = [1e6 * millions for millions in numbers("matrix.damage_bounds_mln_rub")]
    sections: list[dict[str, Any]] = []
    for section in rows_of(_Worst, inputs.query("worst_consequences")):
        is_given, per_year = not pd.isna(section.severity), section.accidents_per_year
        severity = (
            section.severity
            if is_given
            else severity_of(section.most_deaths, section.most_damage_rub, deaths, damage_rub)
        )
        placed = {"band": frequency_band(per_year, bounds), "level": matrix_level(per_year, severity, bounds)}
        sections.append(section._asdict() | placed | {"severity": severity, "is_severity_given": is_given})
    limits, levels = inputs.rows_by(StressLimit, "pipeline_id", "from_km"), []
    for case in rows_of(_Case, inputs.table("input_stress").merge(inputs.table("stress_results"))):
        own = [
            s
            for s in sections
            if s["pipeline_id"] == case.pipeline_id and s["from_km"] < case.to_km and s["to_km"] > case.from_km
        ]
        severity = min((s["severity"] for s in own), key=SEVERITIES.index) if pd.isna(case.severity) else case.severity
        highest_c = {
            row.frequency_per_year: row.temperature_difference_c for row in limits[case.pipeline_id, case.from_km]
        }
        highest_c[math.inf] = highest_c[max(bounds)]
        where = {"pipeline_id": case.pipeline_id, "from_km": case.from_km, "severity": severity}
        where["present_level"] = matrix_level(case.failure_probability, severity, bounds)
        for level in LEVELS[1:]:
            if (bound := highest_frequency(level, severity, bounds)) is not None:
                levels.append(where | {"level": level, "temperature_difference_c": highest_c[bound]})
    return {"risk_matrix": sections, "stress_levels": levels}
