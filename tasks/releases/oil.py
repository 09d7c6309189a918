"""Stage 4: the mass and the pool of a spill through each hole, at points all along the profile."""

import math
from typing import Any

import numpy as np
import pandas as pd

from pipeqra.models.geometry.break_points import profile_points_m, stretches_of_one_kind
from pipeqra.models.oil.drainage import Drain
from pipeqra.models.oil.pool import Ground, Reutt, SlopeRule, spreading_time_s
from pipeqra.models.oil.pumping import relaxed_m3
from pipeqra.models.quantities import ATMOSPHERE_PA, Array, Indices
from pipeqra.study.messages.notices import Notice, notice, notice_table
from pipeqra.tasks.common.spills import pool_columns, releases_of
from pipeqra.tasks.engine.stage import Inputs, Outputs, Stage
from pipeqra.tasks.hazards.oil_lines import PARAMETERS, READS, SECTION_COLUMNS, OilLine, oil_lines
from pipeqra.tasks.rows.lines import InputSection
from pipeqra.tasks.rows.results import Leak, Segment

CELLS_PER_STEP = 25
"""The slope is looked at this much more often than a spill is computed."""


def releases(inputs: Inputs) -> Outputs:
    segments, leaks = inputs.by_line(Segment), inputs.rows_by(Leak, "pipeline_id", "segment")
    notices: list[Notice] = []
    found = [
        spills
        for line in oil_lines(inputs)
        for segment in segments[line.id]
        for spills in _spills(line, segment, leaks[line.id, segment.segment], notices)
    ]
    spills = pd.concat(found)
    # Drainage starts when the pumps stop, whenever that is, so a later stop adds only what is pumped meanwhile.
    shares = pd.DataFrame({"stop_share": sorted(set(inputs.values.numbers("spill.matrix_stop_shares")))})
    matrix = spills[["pipeline_id", "km", "hole", "stop_time_s", "pumped_kg", "drained_kg"]].merge(shares, how="cross")
    matrix["mass_kg"] = matrix["pumped_kg"] * matrix["stop_share"] + matrix["drained_kg"]
    matrix["stop_time_s"] *= matrix["stop_share"]
    return {
        "spills": spills,
        "releases": releases_of(spills),
        "spill_matrix": matrix,
        "warnings": notice_table(notices),
    }


def _spills(line: OilLine, segment: Segment, leaks: list[Leak], notices: list[Notice]) -> list[pd.DataFrame]:
    hydraulics, section = line.hydraulics, line.sections[segment.section - 1]
    points_m, edges_km, grounds = _points(line, section, segment)
    liquid, found = hydraulics.liquid, []
    where = {
        "pipeline_id": line.id,
        "segment": segment.segment,
        "km": points_m / 1e3,
        "from_km": edges_km[:-1],
        "to_km": edges_km[1:],
    }
    where["elevation_m"] = line.elevation_m(points_m)
    where["pressure_mpa"] = line.supply(section, points_m).head_m * liquid.weight_pa_m / 1e6
    give_m3 = line.give_m3(section, points_m)
    for leak in leaks:
        rate_kg_s = line.leak_kg_s(section, points_m, leak.area_m2)
        drained_m3, draining_s = _drained(line, section, points_m, leak.area_m2)
        first_m3_s = line.free_m3_s(section, points_m, leak.area_m2)
        relaxed_kg = relaxed_m3(give_m3, first_m3_s, leak.stop_time_s + section.crew_time_s) * liquid.density_kg_m3
        pumped_kg, drained_kg = rate_kg_s * leak.stop_time_s, drained_m3 * liquid.density_kg_m3 + relaxed_kg
        volume_m3, running_s = (pumped_kg + drained_kg) / liquid.density_kg_m3, leak.stop_time_s + draining_s
        area_m2 = _area_m2(line, volume_m3, running_s, section.pool_layer_m, notices)
        if not pd.isna(section.dyke_m):
            pools = zip(grounds, area_m2, volume_m3 / line.values.number("measures.held_depth_m"), strict=True)
            area_m2 = np.array([ground.dyked_m2(free, deepest, section.dyke_m) for ground, free, deepest in pools])
        depth_m = np.divide(volume_m3, area_m2, out=np.zeros_like(area_m2), where=area_m2 > 0)
        columns: dict[str, Any] = where | {
            "hole": leak.hole,
            "stop_time_s": leak.stop_time_s,
            "rate_kg_s": rate_kg_s,
            "pumped_kg": pumped_kg,
            "drained_kg": drained_kg,
            "relaxed_kg": relaxed_kg,
            "mass_kg": pumped_kg + drained_kg,
            "spreading_s": running_s + spreading_time_s(volume_m3, section.pool_layer_m, 0.0, np.sqrt(area_m2 / np.pi)),
            "burning_s": depth_m * liquid.density_kg_m3 / liquid.burning_kg_m2_s,
        }
        found.append(pd.DataFrame(map(pool_columns, grounds, area_m2)).assign(**columns))
    return found


def _points(line: OilLine, section: InputSection, segment: Segment) -> tuple[Array, Array, list[Ground]]:
    """Where spills are computed, the edges of their stretches, and the ground at each.

    A pool's shape goes by classes of slope, so a stretch ends where the class changes, not halfway to the next point.
    """
    hydraulics, start_m, end_m = line.hydraulics, segment.from_km * 1e3, segment.to_km * 1e3
    give_m3 = line.give_m3(section, start_m + (end_m - start_m) * np.linspace(0.001, 0.999, 9))
    is_even = np.ptp(give_m3) <= 1e-3 * give_m3.max() and not line.joined.ways
    if hydraulics.is_level and not hydraulics.has_gradient and is_even:
        points_m, cells = np.array([(start_m + end_m) / 2]), 1
    else:
        step_m = line.values.number("numerics.spill_step_m")
        part = line.joined.part
        own_m = part.direction * (hydraulics.profile.chainage_m - line.pipe_m(np.zeros(1)))
        own_profile = own_m[:: part.direction], hydraulics.profile.elevation_m[:: part.direction]
        points_m = profile_points_m(start_m, end_m, step_m, *own_profile)
        cells = math.ceil(CELLS_PER_STEP * (end_m - start_m) / step_m)
    grounds, kinds = _grounds(line, section, start_m + (end_m - start_m) * (np.arange(cells) + 0.5) / cells)
    points_m, edges_m, kinds = stretches_of_one_kind(points_m, start_m, end_m, kinds)
    return points_m, np.r_[segment.from_km, edges_m[1:-1] / 1e3, segment.to_km], [grounds[kind] for kind in kinds]


def _drained(line: OilLine, section: InputSection, points_m: Array, area_m2: float) -> tuple[Array, Array]:
    hydraulics, number = line.hydraulics, line.values.number
    suction_m = (ATMOSPHERE_PA - hydraulics.liquid.vapour_pressure_pa) / hydraulics.liquid.weight_pa_m
    hole = Drain(
        orifice_m2=area_m2 * number("spill.discharge_coefficient"),
        bore_m=(section.diameter_mm - 2 * section.wall_mm) / 1e3,
        viscosity_m2_s=hydraulics.liquid.viscosity_m2_s,
        roughness_m=hydraulics.friction.roughness_m,
        local_factor=hydraulics.friction.local_factor,
        suction_m=suction_m if number("spill.is_sealed") else 0.0,
        duration_s=section.crew_time_s,
        steps=round(number("numerics.drain_steps")),
    )
    return line.drained(section, points_m, hole)


def _grounds(line: OilLine, section: InputSection, points_m: Array) -> tuple[list[Ground], Indices]:
    values, length_m = line.values, line.hydraulics.profile.chainage_m[-1]
    slopes = tuple(percent / 100 for percent in values.numbers("pool.slopes_percent"))
    rule = SlopeRule(values.number("pool.level_percent") / 100, slopes, values.numbers("pool.axis_ratios"))
    half_m = values.number("pool.slope_base_m") / 2
    at_m = line.pipe_m(points_m)
    behind_m, ahead_m = np.maximum(at_m - half_m, 0), np.minimum(at_m + half_m, length_m)
    falls = (line.hydraulics.elevation_m(behind_m) - line.hydraulics.elevation_m(ahead_m)) / (ahead_m - behind_m)
    leftward = 0.0 if pd.isna(section.cross_slope_percent) else section.cross_slope_percent / 100
    gap_m = math.inf if pd.isna(section.pool_gap_m) else section.pool_gap_m
    return rule.grounds(falls * line.joined.part.direction, leftward, gap_m)


def _area_m2(line: OilLine, volume_m3: Array, running_s: Array, layer_m: float, notices: list[Notice]) -> Array:
    names = ("factor", "galileo_exponent", "homochrony_exponent", "surface_factor")
    reutt = Reutt(*(line.values.number(f"pool.reutt_{name}") for name in names))
    if not reutt.factor:
        return volume_m3 / layer_m
    area_m2 = reutt.area_m2(volume_m3, running_s, line.hydraulics.liquid.viscosity_m2_s)
    if np.isnan(area_m2).any():
        notices.append(notice("beyond_reutt", line.id))
    return np.where(np.isnan(area_m2), volume_m3 / layer_m, area_m2)


STAGE = Stage(
    "releases",
    "oil",
    releases,
    reads=READS
    | {
        "input_sections": f"{SECTION_COLUMNS} crew_time_s pool_layer_m pool_gap_m dyke_m cross_slope_percent",
        "segments": "pipeline_id segment section from_km to_km",
        "leaks": "pipeline_id segment hole area_m2 stop_time_s",
    },
    writes=["spills", "releases", "spill_matrix", "warnings"],
    parameters=[*PARAMETERS, "pool", "numerics.drain_steps", "measures.held_depth_m"],
)
