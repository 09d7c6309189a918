"""Stage 5: the footprints and zones of every spill.

A profile gives thousands of different pools, so each is a blend of the two nearest on a ladder of areas.
"""

import numpy as np
import pandas as pd

from pipeqra.models.footprints.intensity import HEAT_FLUX
from pipeqra.models.geometry.break_points import ladder
from pipeqra.models.oil.pool import Pool
from pipeqra.models.oil.vapour_cloud import vapour_kg
from pipeqra.study.schema import TANK_KINDS
from pipeqra.tasks.common.spills import GROUND_COLUMNS, scenario_name
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.rows.base import rows_by
from pipeqra.tasks.rows.results import Spill
from pipeqra.tasks.rows.surroundings import InputEscape
from pipeqra.tasks.zones.escapes import own_escape
from pipeqra.tasks.zones.oil_effects import PARAMETERS, Effects, Setup, effects, escaped_fire, setup_of
from pipeqra.warehouse.codecs import decode_ground

LEAST_AREA_M2 = 0.05


class _Spill(Spill):
    share: float
    product: str
    service: str


def zones(inputs: Inputs) -> Outputs:
    spills = inputs.table("spills").merge(inputs.table("leaks")).merge(inputs.table("input_pipelines"))
    ratio = inputs.values.number("numerics.pool_ladder_ratio")
    escapes = inputs.by_line(InputEscape)
    reaches, flames, spans, escape_spans, loads, footprints = [], [], [], [], [], {}
    for (name, segment, hole), own in rows_by(
        _Spill, spills[spills["area_m2"] > 0], "pipeline_id", "segment", "hole"
    ).items():
        setup = setup_of(inputs.values, own[0].product, is_tank_farm=own[0].service in TANK_KINDS)
        own_ratio = ratio if len(own) > 1 else None
        blends = [_blend(spill, setup, own_ratio) for spill in own]
        reaches.append(_reaches(own, blends).assign(pipeline_id=name))
        flames.append(_flames(own, blends, setup).assign(pipeline_id=name, scenario=scenario_name(hole, "pool_fire")))
        # A hole that never occurs has its zones reported, but adds no risk.
        for spill, blend in zip(own, blends, strict=True) if own[0].share else []:
            for (found, weight), (pool, _) in zip(blend, _rungs(spill, own_ratio), strict=True):
                for row in escapes.get(name, []):
                    fire = escaped_fire(pool, setup, own_escape(setup.fire.escape, row))
                    footprints[fire["footprint_id"]] = fire
                    for outcome, stored in (found.footprints | {"pool_fire": fire}).items():
                        where = name, segment, spill.from_km, spill.to_km, scenario_name(hole, outcome)
                        escape_spans.append((*where, stored["footprint_id"], weight, weight, row.escape_id))
                for outcome, stored in found.footprints.items():
                    footprints[stored["footprint_id"]] = stored
                    where = name, segment, spill.from_km, spill.to_km, scenario_name(hole, outcome)
                    spans.append((*where, stored["footprint_id"], weight, weight))
                for effect, stored in found.intensities.items():
                    footprints[stored["footprint_id"]] = stored
                    # A cloud that burns sets its pool alight.
                    for outcome in found.footprints if effect == HEAT_FLUX else ["explosion"]:
                        where = name, segment, spill.from_km, spill.to_km, scenario_name(hole, outcome)
                        loads.append((*where, stored["footprint_id"], weight, weight, effect, spill.burning_s))
    columns = ["pipeline_id", "segment", "from_km", "to_km", "scenario", "footprint_id", "from_weight", "to_weight"]
    return {
        "zones": pd.concat(reaches) if reaches else [],
        "flames": pd.concat(flames) if flames else [],
        "footprints": list(footprints.values()),
        "footprint_spans": pd.DataFrame(spans, columns=columns),
        "escape_spans": pd.DataFrame(escape_spans, columns=[*columns, "escape_id"]),
        "intensity_spans": pd.DataFrame(loads, columns=[*columns, "effect", "duration_s"]),
    }


def _blend(spill: _Spill, setup: Setup, ratio: float | None) -> list[tuple[Effects, float]]:
    layer_kg_m2 = float(f"{spill.mass_kg / spill.area_m2:.3g}")
    return [
        (effects(pool, vapour_kg(pool.area_m2, layer_kg_m2, setup.liquid, setup.cloud), setup), weight)
        for pool, weight in _rungs(spill, ratio)
    ]


def _rungs(spill: _Spill, ratio: float | None) -> list[tuple[Pool, float]]:
    ground, area_m2 = decode_ground(spill), max(spill.area_m2, LEAST_AREA_M2)
    return [(ground.pool(m2), weight) for m2, weight in (ladder(area_m2, ratio) if ratio else [(area_m2, 1.0)])]


def _reaches(spills: list[_Spill], blends: list[list[tuple[Effects, float]]]) -> pd.DataFrame:
    levels = pd.DataFrame(blends[0][0][0].levels, columns=["outcome", "effect", "level"])
    levels["scenario"] = scenario_name(spills[0].hole, levels["outcome"])
    metres = np.concatenate([sum(weight * found.reaches for found, weight in blend) for blend in blends])
    rows = pd.DataFrame({"km": [spill.km for spill in spills]}).merge(levels, how="cross")
    return rows.assign(along_m=metres[:, 0], across_m=metres[:, 1], from_edge_m=metres[:, 2])


def _flames(spills: list[_Spill], blends: list[list[tuple[Effects, float]]], setup: Setup) -> pd.DataFrame:
    sizes = [sum(weight * found.flame for found, weight in blend) for blend in blends]
    flames = pd.DataFrame(sizes, columns=["length_m", "diameter_m", "tilt_deg", "emissive_power_kw_m2"])
    burning_kg_s = [spill.area_m2 * setup.liquid.burning_kg_m2_s for spill in spills]
    return flames.assign(km=[spill.km for spill in spills], flow_kg_s=burning_kg_s)


STAGE = Stage(
    "zones",
    ("oil", "tank"),
    zones,
    reads={
        "input_pipelines": "pipeline_id product service",
        "input_escapes": EVERY_COLUMN,
        "leaks": "pipeline_id segment hole share",
        "spills": f"pipeline_id segment hole km from_km to_km mass_kg area_m2 burning_s {GROUND_COLUMNS}",
    },
    writes=["zones", "flames", "footprints", "footprint_spans", "escape_spans", "intensity_spans"],
    parameters=[*PARAMETERS, "numerics.pool_ladder_ratio"],
)
