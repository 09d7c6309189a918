"""Stage 1: the pressure and the gas in each segment, a section cut at its valves, stations, tees and crossovers."""

from bisect import bisect

import numpy as np

from pipeqra.models.gas.state import inventory_kg, pressure_along_pa
from pipeqra.models.pipe import bore_area_m2, nominal_size
from pipeqra.models.risk.dangerous_sections import CriticalDistance
from pipeqra.study.parameters.fluids import natural_gas
from pipeqra.study.pipes.spans import spans
from pipeqra.tasks.common.segments import cut
from pipeqra.tasks.common.units import absolute_pa, gauge_mpa
from pipeqra.tasks.engine.stage import Inputs, Outputs, Stage
from pipeqra.tasks.rows.lines import InputCrossover, InputJoint, InputPipeline, InputSection, InputStation, InputValve


def hazards(inputs: Inputs) -> Outputs:
    values = inputs.values
    gas, sizes = natural_gas(values), values.numbers("pipe.nominal_sizes_mm")
    critical = CriticalDistance(
        values.number("dangerous.critical_distance_m"),
        values.number("dangerous.reference_pressure_mpa") * 1e6,
        values.number("dangerous.reference_size_mm"),
    )
    sections, valves, stations = inputs.by_line(InputSection), inputs.by_line(InputValve), inputs.by_line(InputStation)
    crossovers, joints = inputs.by_line(InputCrossover), inputs.by_line(InputJoint)
    segments = []
    for line in inputs.rows(InputPipeline):
        name = line.pipeline_id
        cuts_km = [row.km for table in (valves, stations, joints) for row in table.get(name, [])]
        cuts_km += [row.km for row in crossovers.get(name, []) if row.is_open]
        own = spans(line, stations.get(name, []))
        for number, (section, from_km, to_km) in enumerate(cut(sections[name], cuts_km), 1):
            span = own[bisect([span.from_km for span in own], (from_km + to_km) / 2) - 1]
            inlet_mpa, outlet_mpa = span.inlet_mpa, span.inlet_mpa if span.outlet_mpa is None else span.outlet_mpa
            if section.has_own_pressure:
                inlet_mpa = outlet_mpa = section.pressure_mpa
            shares = (np.array([from_km, to_km]) - span.from_km) / (span.to_km - span.from_km)
            ends_pa = pressure_along_pa(absolute_pa(inlet_mpa), absolute_pa(outlet_mpa), shares)
            volume_m3 = bore_area_m2((section.diameter_mm - 2 * section.wall_mm) / 1e3) * (to_km - from_km) * 1e3
            size_mm = nominal_size(section.diameter_mm, sizes)
            segments.append(
                {
                    **section._asdict(),
                    "segment": number,
                    "from_km": from_km,
                    "to_km": to_km,
                    "nominal_size_mm": size_mm,
                    "from_pressure_mpa": gauge_mpa(ends_pa[0]),
                    "to_pressure_mpa": gauge_mpa(ends_pa[1]),
                    "inlet_pressure_mpa": inlet_mpa,
                    "outlet_pressure_mpa": outlet_mpa,
                    "inventory_kg": float(inventory_kg(ends_pa[0], ends_pa[1], volume_m3, gas)),
                    "critical_distance_m": critical.metres(gauge_mpa(ends_pa.max()) * 1e6, size_mm),
                }
            )
    return {"segments": segments}


STAGE = Stage(
    "hazards",
    "gas",
    hazards,
    reads={
        "input_pipelines": "pipeline_id length_km pressure_mpa end_pressure_mpa",
        "input_sections": "pipeline_id section from_km to_km diameter_mm wall_mm pressure_mpa has_own_pressure",
        "input_valves": "pipeline_id km",
        "input_crossovers": "pipeline_id km is_open",
        "input_joints": "pipeline_id km",
        "input_stations": "pipeline_id km suction_pressure_mpa discharge_pressure_mpa",
    },
    writes=["segments"],
    parameters=["gas", "pipe.nominal_sizes_mm", "dangerous"],
)
