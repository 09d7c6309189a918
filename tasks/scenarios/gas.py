"""Stage 3: the event tree of each segment."""

from pipeqra.models.frequency.event_tree import GasEventTree, gas_scenario_probabilities
from pipeqra.models.pipe import table_size_mm
from pipeqra.study.messages.notices import notice, notice_table
from pipeqra.tasks.common.segments import RatedSegment, scenario_row
from pipeqra.tasks.engine.stage import Inputs, Outputs, Stage
from pipeqra.tasks.rows.base import rows_of


class _LaidSegment(RatedSegment):
    soil: str
    laying: str


def scenarios(inputs: Inputs) -> Outputs:
    values = inputs.values
    tree = GasEventTree(
        values.numbers("event_tree.nominal_sizes_mm"),
        values.numbers("event_tree.ignition"),
        values.numbers("event_tree.crater_share"),
        values.number("event_tree.calm_share"),
    )
    widest_mm = tree.nominal_sizes_mm[-1]
    found, notices = [], []
    for segment in rows_of(_LaidSegment, inputs.query("rated_segments").merge(inputs.table("input_sections"))):
        is_above = segment.laying == "above_ground"
        probabilities = gas_scenario_probabilities(
            table_size_mm(segment.diameter_mm, values.numbers("pipe.nominal_sizes_mm")),
            values.number(f"event_tree.ignition_factor_{segment.soil}"),
            values.number(f"event_tree.crater_factor_{segment.laying if is_above else segment.soil}"),
            tree,
        )
        found += [scenario_row(segment, name, probability) for name, probability in probabilities.items()]
        if is_above and not values.number("event_tree.crater_factor_above_ground"):
            notices.append(notice("above_ground", segment.pipeline_id))
        if segment.diameter_mm > 1.05 * widest_mm:
            notices.append(notice("size_beyond_table", segment.pipeline_id, size=widest_mm))
    return {"scenarios": found, "warnings": notice_table(notices)}


STAGE = Stage(
    "scenarios",
    "gas",
    scenarios,
    reads={
        "segments": "pipeline_id segment section from_km to_km nominal_size_mm",
        "sections": "pipeline_id section from_km to_km accidents_per_year",
        "input_sections": "pipeline_id section diameter_mm soil laying",
    },
    writes=["scenarios", "warnings"],
    parameters=["event_tree", "pipe.nominal_sizes_mm"],
    queries=["rated_segments"],
)
