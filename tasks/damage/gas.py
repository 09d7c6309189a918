"""Stage 7: what the rupture of a gas line costs, at each point."""

import numpy as np

from pipeqra.models.frequency.event_tree import UNIGNITED
from pipeqra.tasks.damage import costs
from pipeqra.tasks.damage import gas_doses as doses
from pipeqra.tasks.engine.stage import Inputs, Outputs, Stage


def damage(inputs: Inputs) -> Outputs:
    number, numbers = inputs.values.number, inputs.values.numbers
    own = inputs.table("releases").merge(inputs.table("segments"))
    rupture_m = np.interp(
        own["nominal_size_mm"], numbers("damage.rupture_sizes_mm"), numbers("damage.rupture_lengths_m")
    )
    own["pipe"] = costs.pipe_rub(own, rupture_m, inputs.values)
    own["product"] = own["mass_kg"] / number("gas.standard_density_kg_m3") * number("damage.gas_rub_1000m3") / 1e3
    charge = np.where(
        own["scenario"].isin(UNIGNITED), number("environment.hydrocarbons_rub_t"), number("damage.gas_smoke_rub_t")
    )
    own["air"] = own["mass_kg"] * charge * costs.air_factor_per_kg(inputs.values)
    return costs.damage_tables(inputs, [costs.itemised(own, ["pipe", "product", "air"])], doses.heat_doses(inputs))


STAGE = Stage(
    "damage",
    "gas",
    damage,
    reads=costs.READS
    | doses.READS
    | {
        "segments": "pipeline_id segment diameter_mm wall_mm nominal_size_mm",
        "releases": "pipeline_id segment from_km to_km scenario mass_kg",
    },
    writes=costs.WRITES,
    parameters=[
        *costs.PARAMETERS,
        *doses.PARAMETERS,
        *(f"environment.{name}" for name in ("price_index", "accident_factor", "hydrocarbons_rub_t")),
    ],
    queries=costs.QUERIES,
)
