"""Stage 1 for tanks and road tankers: each is one segment, and its one leak is a collapse."""

import pandas as pd

from pipeqra.study.parameters.fluids import liquid
from pipeqra.tasks.engine.stage import Inputs, Outputs, Stage

COLLAPSE = "collapse"
READS = {
    "input_pipelines": "pipeline_id product",
    "input_sections": "pipeline_id section from_km to_km pool_layer_m",
    "input_tanks": "pipeline_id mass_kg count diameter_m bund_area_m2 bund_height_m overflow_share",
}


def tank_table(inputs: Inputs) -> pd.DataFrame:
    tanks = inputs.table("input_tanks").merge(inputs.table("input_pipelines")).merge(inputs.table("input_sections"))
    density = [liquid(inputs.values, product).density_kg_m3 for product in tanks["product"]]
    return tanks.assign(segment=1, hole=COLLAPSE, volume_m3=tanks["mass_kg"] / density)


def hazards(inputs: Inputs) -> Outputs:
    tanks = tank_table(inputs)
    return {
        "segments": tanks.assign(inventory_kg=tanks["mass_kg"] * tanks["count"], critical_distance_m=0.0),
        "leaks": tanks.assign(share=1.0, is_rupture=True),
        "planning_volumes": tanks.assign(event="storage"),
    }


HAZARDS = Stage("hazards", "tank", hazards, READS, ["segments", "leaks", "planning_volumes"], ["liquid"])
