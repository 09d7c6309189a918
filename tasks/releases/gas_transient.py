"""The transient solver's outflow at each break point. Lengths and pressures are rounded, so that points share runs."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pipeqra.models.gas.corridor import Corridor, Crossover, End, Solver, corridor_outflow
from pipeqra.models.gas.outflow import Leg
from pipeqra.models.gas.pipe_flow import History
from pipeqra.models.gas.state import Gas, density_kg_m3
from pipeqra.models.pipe import bore_area_m2
from pipeqra.models.quantities import ATMOSPHERE_PA, Array
from pipeqra.study.parameters.fluids import natural_gas
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.rows.lines import InputCrossover

SHORTEST_M = 1.0

shared_run = lru_cache(maxsize=2048)(corridor_outflow)


class SolvedOutflow:
    """One end's part in the run of each break point. It answers as Bell's `Outflow` does."""

    def __init__(self, leg: Leg, end: int, runs: Sequence[History], crossovers: Sequence[int], gas: Gas) -> None:
        self.leg, self.crossovers, self._end, self._runs = leg, np.array(crossovers), end, runs
        # Before friction acts, the open end of an isothermal rarefaction is sonic at 1/e of the density.
        sonic_kg_m2_s = np.sqrt(leg.mean_pressure_pa * density_kg_m3(leg.mean_pressure_pa, gas))
        self.initial_flow_kg_s: Array = bore_area_m2(leg.bore_m) * sonic_kg_m2_s / math.e

    def flow_kg_s(self, time_s: float) -> Array:
        """An emptied pipe breathes a little air back in, which is no release."""
        flows = [np.interp(time_s, run.time_s, run.flow_kg_s[:, self._end], right=0) for run in self._runs]
        return np.asarray(np.maximum(flows, 0.0))

    def total_kg(self) -> Array:
        return np.array([run.released_kg()[self._end] for run in self._runs])


def solved_ends(
    legs: Sequence[Leg], breaks_m: Array, crossovers: Sequence[InputCrossover], values: Values
) -> list[SolvedOutflow]:
    """The upstream and the downstream end, given their legs and the line's open rows of `input_crossovers`."""
    number, gas = values.number, natural_gas(values)
    solver = Solver(number("outflow.friction_factor"), number("outflow.crossover_loss"), number("outflow.cell_growth"))
    corridors = [
        _corridor(legs, i, float(break_m), crossovers, 1 + number("outflow.sharing_step"))
        for i, break_m in enumerate(breaks_m)
    ]
    runs = [shared_run(corridor, gas, solver) for corridor in corridors]
    return [
        SolvedOutflow(leg, end, runs, [sum(side * x.offset_m > 0 for x in c.crossovers) for c in corridors], gas)
        for end, (leg, side) in enumerate(zip(legs, (-1, 1), strict=True))
    ]


def _corridor(
    legs: Sequence[Leg], i: int, break_m: float, crossovers: Sequence[InputCrossover], ratio: float
) -> Corridor:
    def rounded(value: float) -> float:
        return float(ratio ** round(math.log(max(value, SHORTEST_M), ratio)))

    upstream, downstream = (
        End(
            pressure_pa=ATMOSPHERE_PA + rounded(leg.mean_pressure_pa[i] - ATMOSPHERE_PA),
            length_m=rounded(leg.length_m[i]),
            valve_distance_m=rounded(leg.valve_distance_m[i]),
            valve_time_s=float(leg.valve_time_s),
            feed_kg_s=float(leg.feed_kg_s),
            trip_time_s=float(leg.trip_time_s),
        )
        for leg in legs
    )
    bores_m: dict[str, float] = {}
    links = []
    for row in sorted(crossovers, key=lambda row: (abs(row.km * 1e3 - break_m), row.km, row.other_pipeline_id)):
        offset_m = row.km * 1e3 - break_m
        distance_m = rounded(abs(offset_m))
        if distance_m <= (downstream if offset_m > 0 else upstream).length_m:
            # A neighbour has the bore of its pipe at the crossover nearest to the break.
            bores_m.setdefault(row.other_pipeline_id, (row.other_diameter_mm - 2 * row.other_wall_mm) / 1e3)
            neighbour = list(bores_m).index(row.other_pipeline_id)
            place_m = distance_m if offset_m > 0 else -distance_m
            links.append(Crossover(place_m, row.diameter_mm / 1e3, row.closing_time_s, neighbour))
    return Corridor(float(legs[0].bore_m[i]), upstream, downstream, tuple(bores_m.values()), tuple(links))
