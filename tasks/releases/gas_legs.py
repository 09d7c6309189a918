"""The two legs of pipe that feed a break, from the stations and valves around its segment."""

from dataclasses import dataclass

import numpy as np

from pipeqra.models.gas.outflow import Leg
from pipeqra.models.gas.state import mean_pressure_pa
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.common.units import absolute_pa
from pipeqra.tasks.common.valves import closing_time_s, nearest, shutting_valve
from pipeqra.tasks.rows.lines import InputCrossover, InputSection, InputStation, InputValve
from pipeqra.tasks.rows.results import Segment

SIDES = {"upstream": -1, "downstream": 1}


@dataclass(frozen=True)
class Layout:
    """One line's length, its rows of `input_valves` and `input_stations`, and the open ones of `input_crossovers`."""

    length_km: float
    valves: list[InputValve]
    stations: list[InputStation]
    crossovers: list[InputCrossover]

    def leg(self, segment: Segment, breaks_m: Array, side: int, section: InputSection, values: Values) -> Leg:
        """The leg upstream (`side` −1) or downstream (+1) of each break in a segment.

        A line that lists no stations is part of a longer system. One that lists some has no others.
        """
        station = nearest(self.stations, (segment.from_km + segment.to_km) / 2, side)
        if station:
            length_m = np.abs(station.km * 1e3 - breaks_m).clip(1e-3)
        else:
            to_end_m = breaks_m if side < 0 else self.length_km * 1e3 - breaks_m
            length_m = np.maximum(values.number("outflow.station_distance_km") * 1e3, to_end_m * bool(self.stations))
        valve, valve_m = shutting_valve(
            self.valves, breaks_m, side, self.length_km, values.number("outflow.valve_distance_km")
        )
        if valve and station and side * valve.km > side * station.km:
            valve = None
        # The square of the pressure falls linearly, and stays between its values at the ends of the span.
        start_pa2, end_pa2 = absolute_pa(segment.from_pressure_mpa) ** 2, absolute_pa(segment.to_pressure_mpa) ** 2
        gradient = (end_pa2 - start_pa2) / ((segment.to_km - segment.from_km) * 1e3)
        here_pa2 = start_pa2 + gradient * (breaks_m - segment.from_km * 1e3)
        bounds_pa2 = np.sort(absolute_pa(np.array([segment.inlet_pressure_mpa, segment.outlet_pressure_mpa])) ** 2)
        far_pa2 = np.clip(here_pa2 + side * gradient * length_m, *bounds_pa2)
        is_fed = station is not None and side < 0
        return Leg(
            bore_m=np.full(breaks_m.shape, (segment.diameter_mm - 2 * segment.wall_mm) / 1e3),
            mean_pressure_pa=mean_pressure_pa(np.sqrt(here_pa2), np.sqrt(far_pa2)),
            length_m=length_m,
            valve_distance_m=np.minimum(valve_m, length_m),
            valve_time_s=closing_time_s(valve, section, values.number("defaults.gas_valve_closing_s")),
            feed_kg_s=section.flow_m3_h / 3600 * values.number("gas.standard_density_kg_m3") if is_fed else 0.0,
            trip_time_s=station.trip_time_s if station and is_fed else 0.0,
        )
