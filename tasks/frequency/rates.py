"""The rate of each section: its base rate, scaled by its condition, plus earthquakes and, where asked, wall stress."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import cast

import numpy as np
import pandas as pd

from pipeqra.models.frequency.accident_rate import least_count, poisson_interval
from pipeqra.models.frequency.seismic import with_seismic
from pipeqra.study.parameters.registry import Values
from pipeqra.study.variants import Variant
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.frequency import stress
from pipeqra.tasks.frequency.condition import Scheme
from pipeqra.tasks.frequency.earthquakes import broken_by, line_seismic
from pipeqra.tasks.rows.base import Record, rows_by, rows_of
from pipeqra.tasks.rows.condition import (
    InputEarthquake,
    InputFactor,
    InputSample,
    InputScore,
    InputScoreChange,
    InputStress,
)
from pipeqra.tasks.rows.lines import InputPipeline, InputSection, InputTank
from pipeqra.tasks.rows.results import FaultTree, Section
from pipeqra.warehouse import schema
from pipeqra.warehouse.codecs import decode_routes

WRITES = ["sections", "section_scores", "section_causes", "seismic_maps", "earthquake_sections", *stress.TABLES]
_FACTORS = ("region_factor", "age_factor", "category_factor")


def frequency(inputs: Inputs) -> Outputs:
    rates = _Rates(inputs.table, inputs.values)
    sections, tanks = inputs.by_line(InputSection), inputs.by_line(InputTank)
    earthquakes = inputs.rows(InputEarthquake)
    routes = decode_routes(inputs.table("input_routes")) if earthquakes else {}
    for line in inputs.rows(InputPipeline):
        own = sections[line.pipeline_id]
        if line.pipeline_id in tanks:
            rates.add_tank(own[0], tanks[line.pipeline_id][0].count)
            continue
        rates.add_line(line, own)
        for earthquake in earthquakes:
            rates.found["earthquake_sections"] += broken_by(earthquake, routes[line.pipeline_id], own, inputs.values)
    return rates.found


def trial_rates(variants: Sequence[Variant], base: Callable[[str], pd.DataFrame], values: Values) -> list[list[float]]:
    """The rate of each section under each of some variants of one line, without the other stages."""
    trials = [(str(number), variant.records) for number, variant in enumerate(variants)]

    def table(name: str) -> pd.DataFrame:
        if name not in trials[0][1]:
            return base(name)
        renamed = [
            row | {"pipeline_id": trial}
            for trial, records in trials
            for row in records[name]
            if row["pipeline_id"] == records["input_pipelines"][0]["pipeline_id"]
        ]
        frame = pd.DataFrame(renamed, columns=[column.name for column in schema.tables()[name]])
        return frame[frame["adds_to_rate"].astype(bool)] if name == "input_stress" else frame

    rates, sections = _Rates(table, values), rows_by(InputSection, table("input_sections"), "pipeline_id")
    for line in rows_of(InputPipeline, table("input_pipelines")):
        rates.add_line(line, sections[line.pipeline_id])
    found = rows_by(Section, pd.DataFrame(rates.found["sections"]), "pipeline_id")
    return [[section.accidents_per_1000km_year for section in found[trial]] for trial, _ in trials]


class _Rates:
    """Rates are per 1000 km and year; a tank's is per year."""

    def __init__(self, table: Callable[[str], pd.DataFrame], values: Values) -> None:
        self._values = values
        self._trees = {tree.tree: tree.probability for tree in rows_of(FaultTree, table("fault_trees"))}
        factors = rows_by(InputFactor, table("input_factors"), "fluid")
        self._schemes = {
            name: Scheme(own, values.number(f"scores.{name}_mean"), values) for name, own in factors.items()
        }
        self._scores = rows_by(InputScore, table("input_scores"), "pipeline_id", "section")
        self._changes = rows_by(InputScoreChange, table("input_score_changes"), "pipeline_id", "section")
        self._cases = rows_by(InputStress, table("input_stress"), "pipeline_id")
        self._samples = (
            {(row.kind, row.name): row for row in rows_of(InputSample, table("input_samples"))} if self._cases else {}
        )
        self.found: dict[str, list[Record]] = {table: [] for table in WRITES}

    def add_tank(self, section: InputSection, count: float) -> None:
        each = self._trees[section.fault_tree] if section.rate_basis == "fault_tree" else section.accidents_per_year
        terms = {"base_rate": each, "designed_factor": 1.0, "regional_factor": 1.0, "accidents_per_year": each * count}
        self.found["sections"].append(_where(section) | {"rate_basis": section.rate_basis} | terms)

    def add_line(self, line: InputPipeline, sections: list[InputSection]) -> None:
        seismic_per_km, maps = line_seismic(sections, self._values)
        self.found["seismic_maps"] += maps
        stress_rates, scheme = self._stress_rates(line, sections), self._schemes[line.fluid]
        for section, seismic, from_stress in zip(sections, seismic_per_km, stress_rates, strict=True):
            key, terms = (line.pipeline_id, section.section), self._base(section)
            given = {row.factor: row.score for row in self._scores.get(key, [])}
            condition = scheme.condition(section, given, self._changes.get(key, []))
            is_unscored = set(condition.origins) == {"mean"}
            score = scheme.mean_score if is_unscored else float(scheme.weights @ condition.scores)
            average = terms["base_rate"] * terms["designed_factor"] * terms["regional_factor"]
            by_condition = average * (score / scheme.mean_score)
            from_seismic = (
                float(1e3 * with_seismic(np.array(by_condition / 1e3), seismic) - by_condition) if seismic else 0.0
            )
            total = by_condition + from_seismic + from_stress
            terms |= {"score": score, "mean_score": scheme.mean_score, "condition_rate": by_condition}
            terms |= {"seismic_rate": from_seismic, "stress_rate": from_stress, "accidents_per_1000km_year": total}
            terms["accidents_per_year"] = total * (section.to_km - section.from_km) / 1e3
            self.found["sections"].append(_where(section) | {"rate_basis": section.rate_basis} | terms)
            causes: defaultdict[str, float] = defaultdict(float, seismic=from_seismic, stress=from_stress)
            for factor, weight, own, origin in zip(
                scheme.factors, scheme.weights, condition.scores, condition.origins, strict=True
            ):
                causes[factor.cause] += average * weight * own / scheme.mean_score
                if not is_unscored:
                    scored = {"factor": factor.factor, "weight": weight, "score": own, "origin": origin}
                    self.found["section_scores"].append(_where(section) | scored)
            self.found["section_causes"] += [
                _where(section) | {"cause": cause, "accidents_per_1000km_year": rate}
                for cause, rate in causes.items()
                if rate
            ]

    def _base(self, section: InputSection) -> dict[str, float]:
        terms = {
            "base_rate": section.accidents_per_1000km_year,
            "designed_factor": 1.0 if pd.isna(section.designed_factor) else section.designed_factor,
            "regional_factor": math.prod(x for name in _FACTORS if not pd.isna(x := getattr(section, name))),
        }
        if section.rate_basis == "fault_tree":
            terms["base_rate"] = 1e3 * self._trees[section.fault_tree]
        elif section.rate_basis == "statistics":
            confidence = self._values.number("frequency.confidence")
            low, high = poisson_interval(section.counted_accidents, confidence)
            counted = max(section.counted_accidents, least_count(confidence))
            counts = {"base_rate": counted, "base_rate_low": low, "base_rate_high": high}
            terms |= {name: 1e3 * count / section.exposure_km_years for name, count in counts.items()}
        return terms

    def _stress_rates(self, line: InputPipeline, sections: list[InputSection]) -> list[float]:
        """Shotsky reads Q as a yearly frequency of the stretch. Where it joins the rate it is spread evenly."""
        rates = [0.0] * len(sections)
        for case in self._cases.get(line.pipeline_id, []):
            tables = stress.stress_case(case, self._samples, self._values)
            for table, own in tables.items():
                self.found[table] += own
            for i, section in enumerate(sections):
                if case.adds_to_rate and case.from_km < (section.from_km + section.to_km) / 2 < case.to_km:
                    rates[i] = 1e3 * cast(float, tables["stress_results"][0]["failure_probability"]) / case.whole_km
        return rates


def _where(section: InputSection) -> Record:
    return {name: getattr(section, name) for name in ("pipeline_id", "section", "from_km", "to_km")}


STAGE = Stage(
    "frequency",
    "lines",
    frequency,
    reads={
        "input_pipelines": "pipeline_id fluid",
        "input_routes": EVERY_COLUMN,
        "input_sections": "pipeline_id section from_km to_km rate_basis accidents_per_1000km_year accidents_per_year "
        f"counted_accidents exposure_km_years fault_tree designed_factor {' '.join(_FACTORS)} "
        "score laying cover_m wall_ratio casing map_a map_b map_c hardened",
        "input_tanks": "pipeline_id count",
        "input_factors": "fluid cause cause_weight factor weight rule",
        "input_scores": EVERY_COLUMN,
        "input_score_changes": EVERY_COLUMN,
        "input_earthquakes": "earthquake_id magnitude depth_km longitude latitude",
        "input_stress": "pipeline_id from_km to_km series diameter_mm wall_mm pressure_factor temperature_difference_c "
        "yield_mean_mpa yield_sd_mpa steel concentration defect_depth_mm defect_length_mm adds_to_rate whole_km",
        "input_samples": EVERY_COLUMN,
        "fault_trees": "tree probability",
    },
    writes=WRITES,
    parameters=["frequency.confidence", "scores", "seismic", "stress", "matrix.frequency_bounds"],
)
