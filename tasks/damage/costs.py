"""What gas and oil accidents share in stage 7: people, property and nature, and the five parts of the damage."""

from collections.abc import Sequence

import pandas as pd

from pipeqra.models.pipe import steel_kg_m
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.damage import property_loss
from pipeqra.tasks.engine.stage import Inputs

PARTS = {
    "people": ("people",),
    "operator": ("pipe", "tank", "product", "own_assets"),
    "others": ("other_assets", "vehicles", "crops"),
    "containment": ("containment",),
    "environment": ("air", "forest", "soil", "water"),
}
STRETCH = ["pipeline_id", "segment", "from_km", "to_km", "scenario"]
READS = property_loss.READS | {
    "scenarios": "pipeline_id segment scenario hole outcome from_km to_km",
    "casualties": "pipeline_id segment km length_km scenario time_share public_deaths staff_deaths injured",
}
PEOPLE_PRICES = ("damage.life_rub", "damage.death_benefit_rub", "damage.burial_rub", "damage.injury_rub")
WRITES = ["damage", "point_damage", "object_damage"]
PARAMETERS = ["damage", "property", "numerics.steps_per_radius"]
QUERIES = ["burnable_features", "people_costs", "damage", "point_damage", "object_damage"]


def pipe_rub(segments: pd.DataFrame, length_m: Array | float, values: Values) -> Array:
    diameter_m, wall_m = segments["diameter_mm"].to_numpy() / 1e3, segments["wall_mm"].to_numpy() / 1e3
    steel_t = length_m * steel_kg_m(diameter_m, wall_m, values.number("damage.steel_density_kg_m3")) / 1e3
    return steel_t * values.number("damage.pipe_rub_t")


def air_factor_per_kg(values: Values) -> float:
    """Times a charge for a tonne in prices of 2009, the cost of a kilogram that an accident puts into the air."""
    return values.number("environment.price_index") * values.number("environment.accident_factor") / 1e3


def people_prices(values: Values) -> dict[str, float]:
    *death_rub, injury_rub = map(values.number, PEOPLE_PRICES)
    return {"death_rub": sum(death_rub), "injury_rub": injury_rub}


def itemised(frame: pd.DataFrame, items: Sequence[str]) -> pd.DataFrame:
    """A row for each of some columns of costs."""
    return frame[[*STRETCH, *items]].melt(STRETCH, list(items), "item", "rub")


def damage_tables(
    inputs: Inputs, own_costs: Sequence[pd.DataFrame], doses: property_loss.Doses | None = None
) -> dict[str, pd.DataFrame]:
    """WRITES, from the fluid's own costs: each an item's cost for an accident anywhere on a stretch."""
    number = inputs.values.number
    people = inputs.query("people_costs", **people_prices(inputs.values))
    losses = property_loss.property_losses(inputs, doses)
    summed = losses.groupby([*STRETCH, "item"], as_index=False)[["rub"]].sum()
    costs = pd.concat([frame for frame in (*own_costs, people, summed) if len(frame)])
    direct = costs[costs["item"].isin(PARTS["operator"])]
    costs = pd.concat(
        [costs, direct.assign(item="containment", rub=direct["rub"] * number("damage.containment_share"))]
    )
    costs["part"] = costs["item"].map({item: part for part, items in PARTS.items() for item in items})
    return {
        "damage": inputs.query("damage", costs=costs),
        "point_damage": inputs.query("point_damage", costs=costs),
        "object_damage": inputs.query("object_damage", losses=losses) if len(losses) else losses,
    }
