"""Rows of `spills`: how a pool is stored, and named among the scenarios."""

import math
from typing import TypeVar

import pandas as pd

from pipeqra.models.frequency.event_tree import SPILL_OUTCOMES
from pipeqra.models.oil.pool import Ground
from pipeqra.models.oil.vapour_cloud import CloudModel
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.rows.base import Record

GROUND_COLUMNS = "axis_ratio direction_deg along_fall gap_m"

Names = TypeVar("Names", str, "pd.Series[str]")


def scenario_name(hole: "str | Names", outcome: Names) -> Names:
    """Of two names, or of two columns of names."""
    return hole + "." + outcome


def pool_columns(ground: Ground, area_m2: float) -> Record:
    major_m, minor_m = ground.pool(area_m2).half_axes_m
    return {
        "area_m2": area_m2,
        "length_m": 2 * major_m,
        "width_m": 2 * minor_m,
        "axis_ratio": ground.axis_ratio,
        "direction_deg": math.degrees(ground.direction_rad),
        "along_fall": ground.along_fall,
        "gap_m": None if math.isinf(ground.gap_m) else ground.gap_m,
    }


def releases_of(spills: pd.DataFrame) -> pd.DataFrame:
    """A row of `releases` for each outcome of each spill."""
    columns = ["pipeline_id", "segment", "hole", "km", "from_km", "to_km", "mass_kg", "pumped_kg", "drained_kg"]
    releases = spills[columns].merge(pd.DataFrame({"outcome": SPILL_OUTCOMES}), how="cross")
    return releases.assign(scenario=scenario_name(releases["hole"], releases["outcome"]))


def cloud_model(values: Values, is_tank_farm: bool) -> CloudModel:
    def own(name: str) -> float:
        return values.number(f"cloud.{name}")

    return CloudModel(
        evaporation_factor=own("evaporation_factor"),
        evaporation_s=own("evaporation_s"),
        flash_factor=own("flash_factor"),
        share_in_blast=own("share_in_blast"),
        heat_j_kg=own("heat_mj_kg") * 1e6,
        speed_factor=own("speed_factor"),
        flame_speed_m_s=own("tank_farm_speed_m_s") if is_tank_farm else None,
        fastest_m_s=own("fastest_m_s"),
        expansion=own("expansion"),
        sound_m_s=own("sound_m_s"),
    )
