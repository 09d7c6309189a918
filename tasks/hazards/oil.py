"""Stage 1: the oil in each segment, the rate of each leak, and the statutory planning volumes.

A section is cut at valves and stations, and wherever a leak passes into another class of the event tree.
"""

import math

import numpy as np
import pandas as pd

from pipeqra.models.pipe import nominal_size
from pipeqra.models.quantities import Array
from pipeqra.study.messages.notices import notice, notice_table
from pipeqra.tasks.common.segments import cut
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.hazards.oil_lines import PARAMETERS, READS, SECTION_COLUMNS, OilLine, oil_lines
from pipeqra.tasks.rows.base import Record
from pipeqra.tasks.rows.lines import InputHole, InputSection


def hazards(inputs: Inputs) -> Outputs:
    holes = inputs.by_line(InputHole)
    segments, leaks, planned, notices = [], [], [], []
    for line in oil_lines(inputs):
        notices += [notice("rows_apart", line.id)] * line.joined.is_apart
        stretches = list(cut(line.sections, [row.km for row in line.valves + line.stations]))
        changes_km = [km for stretch in stretches for km in _class_changes_km(line, *stretch, holes[line.id])]
        cuts_km = [*changes_km, *(row.km for row in line.valves + line.stations)]
        for number, (section, from_km, to_km) in enumerate(cut(line.sections, cuts_km), 1):
            where = {"pipeline_id": line.id, "segment": number, "from_km": from_km, "to_km": to_km}
            segments.append(section._asdict() | where | _contents(line, section, from_km, to_km))
            leaks += [where | _leak(line, section, 500 * (from_km + to_km), hole) for hole in holes[line.id]]
        planned += [row for stretch in stretches for row in _planning_volumes(line, *stretch)]
    return {"segments": segments, "leaks": leaks, "planning_volumes": planned, "warnings": notice_table(notices)}


def _area_m2(section: InputSection, hole: InputHole) -> tuple[float, bool]:
    """A hole's area, and whether that is the whole bore."""
    bore_mm = section.diameter_mm - 2 * section.wall_mm
    share = min(1.0, (hole.diameter_mm / bore_mm) ** 2) if pd.isna(hole.area_share) else hole.area_share
    return share * math.pi / 4 * (bore_mm / 1e3) ** 2, share == 1


def _rate_kg_s(line: OilLine, section: InputSection, points_m: Array, area_m2: float) -> Array:
    """The rate that sets the chance of ignition: the pumps', or the relaxing line's if that is of a higher class."""
    pumped, bounds = line.leak_kg_s(section, points_m, area_m2), line.values.numbers("ignition.rate_bounds_kg_s")
    relaxing = line.free_m3_s(section, points_m, area_m2) / 2 * line.hydraulics.liquid.density_kg_m3
    return np.where(np.searchsorted(bounds, relaxing) > np.searchsorted(bounds, pumped), relaxing, pumped)


def _class_changes_km(
    line: OilLine, section: InputSection, from_km: float, to_km: float, holes: list[InputHole]
) -> list[float]:
    if not line.hydraulics.has_gradient and not line.joined.mains:
        return []
    count = math.ceil((to_km - from_km) * 1e3 / line.values.number("numerics.spill_step_m"))
    edges_km = np.linspace(from_km, to_km, count + 1)
    middles_m, bounds = 500 * (edges_km[:-1] + edges_km[1:]), line.values.numbers("ignition.rate_bounds_kg_s")
    classes = [
        np.searchsorted(bounds, _rate_kg_s(line, section, middles_m, _area_m2(section, hole)[0])) for hole in holes
    ]
    return list(edges_km[1:-1][np.diff(classes).any(axis=0)])


def _contents(line: OilLine, section: InputSection, from_km: float, to_km: float) -> dict[str, float]:
    hydraulics, ends_m = line.hydraulics, np.array([from_km, to_km]) * 1e3
    heads_m = line.supply(section, ends_m + np.array([1e-4, -1e-4])).head_m
    from_mpa, to_mpa = heads_m * hydraulics.liquid.weight_pa_m / 1e6
    return {
        "nominal_size_mm": nominal_size(section.diameter_mm, line.values.numbers("pipe.nominal_sizes_mm")),
        "from_pressure_mpa": from_mpa,
        "to_pressure_mpa": to_mpa,
        "inventory_kg": abs(float(hydraulics.volume_m3(*line.pipe_m(ends_m)))) * hydraulics.liquid.density_kg_m3,
        "critical_distance_m": 0.0,
    }


def _leak(line: OilLine, section: InputSection, middle_m: float, hole: InputHole) -> Record:
    area_m2, is_rupture = _area_m2(section, hole)
    stop_s = hole.stop_time_s if pd.isna(section.stop_time_s) else section.stop_time_s
    return {
        "hole": hole.hole,
        "share": hole.share,
        "is_rupture": is_rupture,
        "area_m2": area_m2,
        "stop_time_s": stop_s if pd.isna(section.detection_time_s) else min(stop_s, section.detection_time_s),
        "rate_kg_s": _rate_kg_s(line, section, np.array([middle_m]), area_m2)[0],
    }


def _planning_volumes(line: OilLine, section: InputSection, from_km: float, to_km: float) -> list[Record]:
    """By decree 613, since replaced. The largest volume between valves that any point of the stretch has."""
    points_m, flow_m3_s = np.array([from_km, to_km]) * 1e3, section.flow_m3_h / 3600
    shut_in_m3 = float(line.shut_in_m3(section, points_m).max())
    volumes_m3 = {
        "rupture": flow_m3_s * line.values.number("spill.planning_rupture_s") + shut_in_m3,
        "puncture": flow_m3_s * line.values.number("spill.planning_puncture_s"),
    }
    where, density = {"pipeline_id": line.id, "from_km": from_km, "to_km": to_km}, line.hydraulics.liquid.density_kg_m3
    return [where | {"event": event, "volume_m3": m3, "mass_kg": m3 * density} for event, m3 in volumes_m3.items()]


STAGE = Stage(
    "hazards",
    "oil",
    hazards,
    reads=READS | {"input_sections": f"{SECTION_COLUMNS} stop_time_s detection_time_s", "input_holes": EVERY_COLUMN},
    writes=["segments", "leaks", "planning_volumes", "warnings"],
    parameters=[*PARAMETERS, "pipe.nominal_sizes_mm", "ignition.rate_bounds_kg_s"],
)
