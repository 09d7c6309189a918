"""What a section takes where the study gives nothing."""

from typing import Any

import numpy as np

from pipeqra.models.gas.state import density_kg_m3
from pipeqra.models.pipe import bore_area_m2, design_wall_m
from pipeqra.models.quantities import ATMOSPHERE_PA
from pipeqra.study.draft import Draft
from pipeqra.study.parameters.fluids import natural_gas
from pipeqra.study.parameters.registry import Values
from pipeqra.study.pipes.lines import Line


def fill(line: Line, values: dict[str, Any], has_stations: bool, draft: Draft) -> None:
    number, own = draft.values.number, line.row.values

    def default(column: str, value: Any, origin: str) -> None:
        if column not in values:
            values[column] = draft.filled("pipelines", line.id, column, value, origin)

    default("status", "existing", "method")
    default("wall_mm", needed_wall_mm(values, draft.values), "pipe.design_resistance_mpa")
    # The flow is the whole line's, so it comes from the line's own pipe and not from the section's.
    pipe = values | {name: own[name] for name in ("diameter_mm", "pressure_mpa") if name in own}
    area_m2 = bore_area_m2(
        np.array(pipe["diameter_mm"] - 2 * own.get("wall_mm", needed_wall_mm(pipe, draft.values))) / 1e3
    )
    if line.fluid == "oil":
        default(
            "flow_m3_h",
            round(3600 * float(area_m2) * number("defaults.oil_velocity_m_s"), 1),
            "defaults.oil_velocity_m_s",
        )
        default("crew_time_s", number("defaults.crew_time_s"), "defaults.crew_time_s")
        values["pool_layer_m"] = pool_layer_m(values, "pipelines", line.id, draft)
        return
    default("soil", "loam", "method")
    default("laying", "buried", "method")
    if has_stations:
        gas = natural_gas(draft.values)
        flow_kg_s = density_kg_m3(np.array(pipe["pressure_mpa"] * 1e6 + ATMOSPHERE_PA), gas) * area_m2
        flow_kg_s *= number("defaults.gas_velocity_m_s")
        default("flow_m3_h", round(3600 * float(flow_kg_s) / gas.standard_density_kg_m3), "defaults.gas_velocity_m_s")


def needed_wall_mm(pipe: dict[str, Any], values: Values) -> float:
    """The wall that the pressure calls for."""
    resistance_pa, load = values.number("pipe.design_resistance_mpa") * 1e6, values.number("pipe.load_factor")
    wall_mm = 1e3 * design_wall_m(pipe["diameter_mm"] / 1e3, pipe["pressure_mpa"] * 1e6, resistance_pa, load)
    return float(min(max(round(wall_mm, 1), values.number("pipe.least_wall_mm")), pipe["diameter_mm"] / 4))


def pool_layer_m(given: dict[str, Any], table: str, subject: str, draft: Draft) -> float:
    """A depth that is given; or else that of the kind of ground; or else the method's."""
    if "pool_layer_m" not in given and "ground" in given:
        return 1 / draft.values.number(f"defaults.spread_{given['ground']}_per_m")
    return draft.given_or(given, table, subject, "pool_layer_m", "defaults.pool_layer_m")
