"""Stage 8, for each shard: consequences are weighted by how often they occur."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeqra.models.footprints.footprint import Footprint
from pipeqra.models.groups import counted
from pipeqra.models.risk.cross_section import CrossSection, highest_cross_section
from pipeqra.models.risk.societal import fn_curve
from pipeqra.study.schema import NOMINAL_M
from pipeqra.tasks.damage.costs import PEOPLE_PRICES, people_prices
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.risk.fn_groups import fn_groups
from pipeqra.tasks.risk.matrix import matrix_tables
from pipeqra.tasks.rows.base import Record, rows_by
from pipeqra.tasks.rows.lines import InputPipeline
from pipeqra.tasks.rows.results import RiskSource, Section
from pipeqra.warehouse.codecs import decode_footprints

PROFILE_POINTS = 60


def risk(inputs: Inputs) -> Outputs:
    sources, accidents, expected = map(inputs.query, ("risk_sources", "accidents", "expected_damage"))
    tanks = {line.pipeline_id for line in inputs.rows(InputPipeline) if not line.length_km}
    sections = _cross_sections(sources, decode_footprints(inputs.table("footprints")), tanks)
    levels = sorted(set(inputs.values.numbers("risk.levels_per_year")))
    distances = []
    highest: dict[str, CrossSection] = {}
    for section in inputs.rows(Section):
        across = sections.get((section.pipeline_id, section.section))
        for level in levels:
            distance_m = across.distance_m(level) if across else 0.0
            distances.append({**section._asdict(), "level_per_year": level, "distance_m": distance_m})
        if across and (section.pipeline_id not in highest or across.area > highest[section.pipeline_id].area):
            highest[section.pipeline_id] = across
    return {
        **matrix_tables(inputs),
        "risk_sources": sources,
        "escape_sources": inputs.query("escape_sources"),
        "accidents": accidents,
        "expected_damage": expected,
        "pipeline_risk": inputs.query("pipeline_risk", accidents=accidents, expected_damage=expected),
        "dangerous_section_risk": inputs.query("dangerous_section_risk", accidents=accidents),
        "fn_curve": _fn_curves(accidents),
        "fn_groups": fn_groups(inputs, accidents),
        "key_scenarios": inputs.query("key_scenarios", **people_prices(inputs.values)),
        "risk_distances": distances,
        "risk_profiles": [row for name, across in highest.items() for row in _profile(name, across)],
    }


def _cross_sections(
    sources: pd.DataFrame, footprints: Mapping[str, Footprint], tanks: set[str]
) -> dict[tuple[str, int], CrossSection]:
    return {
        section: highest_cross_section(
            [footprints[row.footprint_id] for row in own],
            np.array([(row.from_km, row.to_km) for row in own]) * 1e3,
            np.array([(row.from_rate_per_km_year, row.to_rate_per_km_year) for row in own]) / 1e3,
            NOMINAL_M if section[0] in tanks else np.inf,
        )
        for section, own in rows_by(RiskSource, sources, "pipeline_id", "section").items()
    }


def _profile(name: str, across: CrossSection) -> list[Record]:
    """At round distances, so that a reader can look one up."""
    # Steps are short while the risk is high, and long over the tail that an explosion gives.
    ends_m = across.distance_m(across.risk_per_year.max() / 100), across.distances_m[-1]
    steps_m = [next((s for s in (0.5, 1, 2, 5, 10, 20, 50) if s * PROFILE_POINTS >= end_m), 100) for end_m in ends_m]
    distances_m = np.union1d(*(np.arange(0, end + step, step) for end, step in zip(ends_m, steps_m, strict=True)))
    return [
        {"pipeline_id": name, "km": across.chainage_m / 1e3, "distance_m": distance_m, "potential_risk_per_year": value}
        for distance_m, value in zip(distances_m, across.at(distances_m), strict=True)
    ]


def _fn_curves(accidents: pd.DataFrame) -> pd.DataFrame:
    deaths, frequency = (
        (accidents["public_deaths"] + accidents["staff_deaths"]).to_numpy(),
        accidents["frequency_per_year"].to_numpy(),
    )
    spreads = np.maximum(accidents["public_spread"].to_numpy(), accidents["staff_spread"].to_numpy())
    curves = {
        name: fn_curve(deaths[own], frequency[own], spreads[own])
        for name, own in accidents.groupby("pipeline_id").indices.items()
    }
    line, place = counted(np.array([curve.size for curve in curves.values()], dtype=np.intp))
    scopes, per_year = np.array(list(curves), dtype=object)[line], np.concatenate([np.empty(0), *curves.values()])
    return pd.DataFrame({"scope": scopes, "deaths": place + 1, "frequency_per_year": per_year})


def _sources_only(inputs: Inputs) -> Outputs:
    sources = {table: inputs.query(table) for table in ("risk_sources", "escape_sources")}
    return sources | {"fn_groups": fn_groups(inputs, inputs.query("accidents"))}


STAGE = Stage(
    "risk",
    "lines",
    risk,
    reads={
        "input_pipelines": "pipeline_id length_km",
        "sections": "pipeline_id section from_km to_km accidents_per_year",
        "scenarios": "pipeline_id segment section from_km to_km scenario frequency_per_year",
        "segments": "pipeline_id inventory_kg",
        "footprints": EVERY_COLUMN,
        "footprint_spans": EVERY_COLUMN,
        "escape_spans": EVERY_COLUMN,
        "casualties": "pipeline_id segment km length_km scenario time_share public_deaths staff_deaths injured",
        "point_damage": "pipeline_id segment from_km to_km scenario people_rub total_rub",
        "releases": "pipeline_id segment from_km scenario mass_kg",
        "dangerous_sections": "pipeline_id from_km to_km dangerous_section_id",
        "damage": EVERY_COLUMN,
        "input_sections": "pipeline_id section severity",
        "input_stress": "pipeline_id from_km to_km severity",
        "stress_results": "pipeline_id from_km failure_probability",
        "stress_limits": EVERY_COLUMN,
    },
    writes=[
        "risk_sources",
        "escape_sources",
        "accidents",
        "expected_damage",
        "pipeline_risk",
        "dangerous_section_risk",
        "fn_curve",
        "risk_distances",
        "risk_profiles",
        "fn_groups",
        "key_scenarios",
        "risk_matrix",
        "stress_levels",
    ],
    parameters=["risk", "matrix", *PEOPLE_PRICES],
    queries=[
        "risk_sources",
        "escape_sources",
        "accidents",
        "expected_damage",
        "pipeline_risk",
        "dangerous_section_risk",
        "worst_consequences",
        "key_scenarios",
    ],
)

SOURCES_ONLY = Stage(
    "risk",
    "lines",
    _sources_only,
    reads={
        table: " ".join(STAGE.reads[table])
        for table in ("sections", "scenarios", "footprint_spans", "escape_spans", "casualties", "dangerous_sections")
    },
    writes=["risk_sources", "escape_sources", "fn_groups"],
    queries=["risk_sources", "escape_sources", "accidents"],
)
"""As much of the stage as the verdicts on people need."""
