"""Stage 3: each hole of each segment, and what becomes of its spill."""

from pipeqra.models.frequency.event_tree import SpillEventTree
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.common.segments import RatedSegment, scenario_row
from pipeqra.tasks.common.spills import scenario_name
from pipeqra.tasks.engine.stage import Inputs, Outputs, Stage
from pipeqra.tasks.rows.base import rows_of
from pipeqra.tasks.rows.results import Leak


class _RatedLeak(RatedSegment, Leak):
    product: str


def scenarios(inputs: Inputs) -> Outputs:
    leaks = inputs.query("rated_segments").merge(inputs.table("leaks")).merge(inputs.table("input_pipelines"))
    trees = {product: _tree(inputs.values, product) for product in set(leaks["product"])}
    found = [
        scenario_row(leak, scenario_name(leak.hole, outcome), leak.share * probability) | {"outcome": outcome}
        for leak in rows_of(_RatedLeak, leaks)
        for outcome, probability in trees[leak.product].probabilities(leak.rate_kg_s, leak.is_rupture).items()
    ]
    return {"scenarios": found}


def _tree(values: Values, product: str) -> SpillEventTree:
    kind = "two_phase" if values.number(f"liquid.{product}_ignites_as_two_phase") else "liquid"
    columns = (values.numbers(f"ignition.{kind}_{column}") for column in ("immediate", "delayed", "explosion"))
    return SpillEventTree(sorted(values.numbers("ignition.rate_bounds_kg_s")), *columns)


STAGE = Stage(
    "scenarios",
    ("oil", "tank"),
    scenarios,
    reads={
        "input_pipelines": "pipeline_id product",
        "segments": "pipeline_id segment section from_km to_km",
        "sections": "pipeline_id section from_km to_km accidents_per_year",
        "leaks": "pipeline_id segment hole share is_rupture rate_kg_s",
    },
    writes=["scenarios"],
    parameters=["ignition", "liquid"],
    queries=["rated_segments"],
)
