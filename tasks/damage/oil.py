"""Stage 7: what a spill costs, at each point. Soil and air are charged in full even where oil also reaches water."""

import math

import numpy as np
import pandas as pd

from pipeqra.models.oil.vapour_cloud import vapour_kg
from pipeqra.study.parameters.fluids import liquid
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.common.spills import GROUND_COLUMNS, cloud_model
from pipeqra.tasks.damage import costs
from pipeqra.tasks.damage.oil_water import water_contacts, water_entries
from pipeqra.tasks.engine.stage import Inputs, Outputs, Stage


def damage(inputs: Inputs) -> Outputs:
    values, spills = inputs.values, inputs.table("spills")
    scenarios = inputs.table("scenarios").drop(columns=["from_km", "to_km"])
    # What a bund holds reaches no water. A dyke shapes the pool; one with no known place holds all that is on land.
    entries = water_entries(inputs, spills.assign(mass_kg=spills["overflow_kg"].fillna(spills["mass_kg"])))
    held = inputs.table("segments").merge(inputs.table("input_sections")).query("dyked and dyke_m.isna()")
    segments = ["pipeline_id", "segment"]
    is_held = pd.MultiIndex.from_frame(entries[segments]).isin(pd.MultiIndex.from_frame(held[segments]))
    entries = entries[entries["is_crossing"] | ~is_held]
    half_km = entries["length_km"] / 2
    wet = entries.assign(from_km=entries["km"] - half_km, to_km=entries["km"] + half_km, water=entries["rub"]).merge(
        scenarios
    )
    own = _on_land(spills.merge(scenarios).merge(inputs.table("input_pipelines")), values)
    own = own.merge(inputs.table("segments")).merge(inputs.table("input_tanks"), how="left")
    is_tank = bool(own["value_rub"].notna().any())
    item = "tank" if is_tank else "pipe"
    own[item] = own["value_rub"] if is_tank else costs.pipe_rub(own, values.number("damage.repair_length_m"), values)
    return {
        **costs.damage_tables(
            inputs, [costs.itemised(own, [item, "product", "soil", "air"]), costs.itemised(wet, ["water"])]
        ),
        "water_damage": wet.assign(water_rub=wet["rub"]),
        "oil_losses": inputs.query("oil_losses", own=own[[*costs.STRETCH, "lost_kg"]], wet=wet),
        "water_contacts": water_contacts(entries.merge(inputs.table("leaks")).query("share > 0")),
    }


def _on_land(spills: pd.DataFrame, values: Values) -> pd.DataFrame:
    number, numbers = values.number, values.numbers
    cloud, is_cold = cloud_model(values, is_tank_farm=False), spills["outcome"] == "spill"
    evaporated_kg_m2 = {name: vapour_kg(1.0, math.inf, liquid(values, name), cloud) for name in set(spills["product"])}
    evaporated_kg = np.minimum(spills["area_m2"] * spills["product"].map(evaporated_kg_m2), spills["mass_kg"])
    smoke_rub_t = np.dot(numbers("environment.smoke_kg_kg"), numbers("environment.smoke_rub_t"))
    charged = np.where(
        is_cold, evaporated_kg * number("environment.hydrocarbons_rub_t"), spills["mass_kg"] * smoke_rub_t
    )
    soil_rub_m2 = number("environment.soil_rub_m2") * math.prod(numbers("environment.soil_factors"))
    lost_kg = spills["mass_kg"] * np.where(is_cold, number("environment.lost_share"), 1)
    return spills.assign(
        lost_kg=lost_kg,
        product=lost_kg * number("damage.oil_rub_t") / 1e3,
        soil=spills["area_m2"] * soil_rub_m2 * number("environment.price_index"),
        air=charged * costs.air_factor_per_kg(values),
    )


STAGE = Stage(
    "damage",
    ("oil", "tank"),
    damage,
    reads=costs.READS
    | {
        "input_pipelines": "pipeline_id product",
        "input_tanks": "pipeline_id value_rub",
        "input_waters": "water_id width_m basin_factor geometry",
        "segments": "pipeline_id segment section diameter_mm wall_mm",
        "input_sections": "pipeline_id section dyked dyke_m",
        "leaks": "pipeline_id segment hole share",
        "spills": f"pipeline_id segment hole km from_km to_km mass_kg overflow_kg area_m2 length_m {GROUND_COLUMNS}",
    },
    writes=[*costs.WRITES, "oil_losses", "water_damage", "water_contacts"],
    parameters=[*costs.PARAMETERS, "environment", "liquid", "cloud"],
    queries=[*costs.QUERIES, "oil_losses"],
)
