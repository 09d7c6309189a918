"""Stage 9, for the network: what a variant achieves, on each stretch that breaks a setback and as a whole."""

import pandas as pd

from pipeqra.tasks.acceptance import social_trials
from pipeqra.tasks.acceptance.limits import FIRE_LAW_FOR_GAS, pipe_ids
from pipeqra.tasks.acceptance.safe_distances import safe_distances_m
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage

_VERDICTS = "subject_kind subject_id criterion value limit_value acceptable"
_TOTALS = "accidents_per_year collective_risk_per_year expected_damage_rub_per_year"


def effectiveness(inputs: Inputs) -> Outputs:
    values = inputs.values
    water_limit_rub = (
        1e6 * min(values.numbers("criteria.environment_mln_rub")) * values.number("environment.price_index")
    )
    pipes = pipe_ids(inputs.table("input_pipelines"), inputs.table("input_joints"))
    results = inputs.query(
        "setback_results",
        pipes=pd.DataFrame({"pipeline_id": list(pipes), "pipe_id": list(pipes.values())}),
        water_limit_rub=water_limit_rub,
        is_all_fire=values.number(FIRE_LAW_FOR_GAS),
    )
    return {
        "setback_results": results.drop(columns="limits").assign(safe_distance_m=safe_distances_m(inputs, results)),
        "variant_results": inputs.query("variant_results", years=values.number("measures.service_years")),
    }


STAGE = Stage(
    "acceptance",
    "network",
    effectiveness,
    reads=social_trials.READS
    | {
        "input_joints": EVERY_COLUMN,
        "place_risk_shares": "place_id pipeline_id potential_risk_per_year",
        "input_measures": "cost_rub",
        "setback_stretches": EVERY_COLUMN,
        "base_setback_stretches": "pipeline_id object_kind object_id from_km water_rub_per_1000km_year",
        "base_verdicts": _VERDICTS,
        "pipeline_risk": _TOTALS,
        "base_pipeline_risk": _TOTALS,
    },
    writes=["setback_results", "variant_results"],
    parameters=[*social_trials.PARAMETERS, "environment.price_index", "measures.service_years"],
    queries=[*social_trials.QUERIES, "setback_results", "variant_results"],
)
