"""Stage 5: the flames, air wave, fragments and gas of each release: their footprints, and how far they reach."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from pipeqra.models.fire.burning import Flows
from pipeqra.models.fire.flames import Fire
from pipeqra.models.fire.thermal_harm import Escape
from pipeqra.models.footprints.intensity import HEAT_FLUX, OVERPRESSURE
from pipeqra.models.frequency.event_tree import ABOVE_GROUND_SCENARIOS, GAS_SCENARIOS
from pipeqra.models.geometry.break_points import blend
from pipeqra.models.harm.burst_harm import Burst
from pipeqra.study.parameters.gas_setup import LEAST_FLOW_KG_S, FireSetup, Setup, fire_setup_of
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.rows.base import Record, rows_by
from pipeqra.tasks.rows.surroundings import InputEscape
from pipeqra.tasks.zones import gas_effects as effects
from pipeqra.tasks.zones.escapes import own_escape
from pipeqra.tasks.zones.gas_bursts import PARAMETERS, BreakPoint, burst_of, pipe_at
from pipeqra.tasks.zones.gas_effects import Effect
from pipeqra.tasks.zones.gas_fires import BreakFires

FIRE_SCENARIOS = ("C11", "C12", "C13", "C21")
_SPAN = ("pipeline_id", "segment", "scenario", "from_km", "to_km", "from_weight", "to_weight", "footprint_id")
_COLUMNS = {
    "zones": ("pipeline_id", "km", "scenario", "effect", "level", "along_m", "across_m"),
    "flames": (
        "pipeline_id",
        "km",
        "scenario",
        "flow_kg_s",
        "length_m",
        "diameter_m",
        "tilt_deg",
        "emissive_power_kw_m2",
    ),
    "footprint_spans": _SPAN,
    "escape_spans": (*_SPAN, "escape_id"),
    "intensity_spans": (*_SPAN, "effect", "duration_s"),
    "fragments": ("pipeline_id", "segment", "from_km", "to_km", "mass_kg", "count", "range_m"),
}
TABLES = (*_COLUMNS, "footprints")


def zones(inputs: Inputs) -> Outputs:
    tables, escapes = _Tables(inputs.values), inputs.by_line(InputEscape)
    for (name, _), points in rows_by(BreakPoint, inputs.query("gas_break_points"), "pipeline_id", "segment").items():
        tables.add_segment(points, escapes.get(name, []))
    found: Outputs = {table: pd.DataFrame(tables.rows[table], columns=list(names)) for table, names in _COLUMNS.items()}
    return {**found, "footprints": list(tables.footprints.values())}


class _SteadyFires:
    """The flames of the flow at one moment for people, and at a later one for property."""

    def __init__(self, point: BreakPoint, setup: Setup) -> None:
        self._setup, self._late_kg_s = setup, (point.late_upstream_kg_s, point.late_downstream_kg_s)
        self.flame_kg_s = self.unignited_kg_s = point.upstream_kg_s, point.downstream_kg_s
        self.lasting_kg_s = sum(self._late_kg_s)

    def lethality(self, scenario: str, burst: Burst, escape: Escape) -> Effect:
        fire = self._setup.fire(scenario, *self.flame_kg_s)
        return effects.fire_lethality(fire, burst, replace(self._setup, escape=escape), scenario == "C12")

    def heat_flux(self, scenario: str) -> Effect:
        return effects.heat_flux(self._setup.fire(scenario, *self._late_kg_s), self._setup, scenario == "C12")


class _FollowingFires(BreakFires):
    """The flame that is listed, and the unignited gas, take the mean flows of the first seconds."""

    def __init__(self, point: BreakPoint, is_alone: bool, setup: FireSetup, unignited_s: float) -> None:
        flows = Flows(*(np.asarray(curve) for curve in (point.time_s, point.upstream_curve, point.downstream_curve)))
        super().__init__(flows, is_alone, setup)
        self.flame_kg_s, self.unignited_kg_s = self.mean_kg_s(setup.fatal.time_s), flows.mean_kg_s(0.0, unignited_s)


class _Tables:
    """Gathers the rows of the stage."""

    def __init__(self, values: Values) -> None:
        self.rows: defaultdict[str, list[tuple[object, ...]]] = defaultdict(list)
        self.footprints: dict[str, Record] = {}
        self._values, self._fire_setup = values, fire_setup_of(values)
        self._setup, self._burst_values = self._fire_setup.steady, tuple(values.only(PARAMETERS).items())

    def add_segment(self, points: list[BreakPoint], escapes: list[InputEscape]) -> None:
        bursts = [burst_of(pipe_at(point), self._burst_values) for point in points]
        waves = [effects.air_wave(burst, self._setup) for burst in bursts]
        fires = [self._fires(point, len(points) == 1) for point in points]
        self._add_fragments(points, bursts)
        has_crater = points[0].laying != "above_ground" or self._values.number("event_tree.crater_factor_above_ground")
        for scenario in GAS_SCENARIOS if has_crater else ABOVE_GROUND_SCENARIOS:
            found = [self._lethalities(scenario, *own, escapes) for own in zip(points, bursts, fires, strict=True)]
            usual, *others = zip(*found, strict=True)
            self._add_effect("footprint_spans", scenario, points, usual, [()] * len(points))
            for escape, own in zip(escapes, others, strict=True):
                self._add_spans("escape_spans", scenario, points, own, [(escape.escape_id,)] * len(points))
            self._add_effect("intensity_spans", scenario, points, waves, [(OVERPRESSURE, None)] * len(points))
            if scenario in FIRE_SCENARIOS:
                lasting = [(HEAT_FLUX, self._burning_s(*own)) for own in zip(points, fires, strict=True)]
                self._add_effect(
                    "intensity_spans", scenario, points, [fire.heat_flux(scenario) for fire in fires], lasting
                )

    def _fires(self, point: BreakPoint, is_alone: bool) -> _SteadyFires | _FollowingFires:
        if self._values.number("fire.follows_flow"):
            return _FollowingFires(point, is_alone, self._fire_setup, self._values.number("outflow.people_time_s"))
        return _SteadyFires(point, self._setup)

    def _lethalities(
        self,
        scenario: str,
        point: BreakPoint,
        burst: Burst,
        fires: _SteadyFires | _FollowingFires,
        escapes: list[InputEscape],
    ) -> list[Effect]:
        """For the method's own person, and then for each other way of escape."""
        if scenario not in FIRE_SCENARIOS:
            effect = effects.unignited(scenario, fires.unignited_kg_s, pipe_at(point).bore_m, burst, self._setup)
            return [effect] * (1 + len(escapes))
        described = _described(self._setup.fire(scenario, *fires.flame_kg_s))
        self.rows["flames"].append((point.pipeline_id, point.km, scenario, sum(fires.flame_kg_s), *described))
        usual = self._setup.escape
        return [fires.lethality(scenario, burst, own) for own in (usual, *(own_escape(usual, row) for row in escapes))]

    def _add_effect(
        self,
        table: str,
        scenario: str,
        points: list[BreakPoint],
        found: Sequence[Effect],
        extras: Sequence[tuple[object, ...]],
    ) -> None:
        for point, effect in zip(points, found, strict=True):
            where = point.pipeline_id, point.km, scenario
            self.rows["zones"] += [where + reach for reach in effect.reaches]
        self._add_spans(table, scenario, points, found, extras)

    def _add_spans(
        self,
        table: str,
        scenario: str,
        points: list[BreakPoint],
        found: Sequence[Effect],
        extras: Sequence[tuple[object, ...]],
    ) -> None:
        """`extras` has, for each point, the columns that the table has beyond those of every span."""
        labels, columns = [], {}
        for effect, extra in zip(found, extras, strict=True):
            for stored in filter(None, (effect.stored, effect.shape)):
                self.footprints[str(stored["footprint_id"])] = stored
            labels.append(f"{effect.stored['footprint_id']} {extra}")
            columns[labels[-1]] = effect.stored["footprint_id"], *extra
        spans = blend([point.km for point in points], labels, points[0].from_km, points[-1].to_km)
        where = points[0].pipeline_id, points[0].segment, scenario
        self.rows[table] += [
            (*where, low, high, first, last, *columns[label]) for low, high, label, first, last in spans
        ]

    def _burning_s(self, point: BreakPoint, fires: _SteadyFires | _FollowingFires) -> float:
        """The time in which the flame for property would burn all the gas: it radiates what the whole fire does."""
        burning_s = point.mass_kg / max(fires.lasting_kg_s, LEAST_FLOW_KG_S)
        return float(f"{min(burning_s, self._fire_setup.model.longest_s):.3g}")

    def _add_fragments(self, points: list[BreakPoint], bursts: list[Burst]) -> None:
        for fragments, alike in groupby(zip(points, bursts, strict=True), key=lambda pair: pair[1].fragments):
            own = [point for point, _ in alike]
            where = own[0].pipeline_id, own[0].segment, own[0].from_km, own[-1].to_km
            self.rows["fragments"] += [(*where, kind.mass_kg, kind.count, kind.range_m) for kind in fragments]


def _described(fire: Fire) -> tuple[float, ...]:
    return fire.length_m, fire.diameter_m, math.degrees(fire.tilt_rad), fire.emissive_power_w_m2 / 1e3


STAGE = Stage(
    "zones",
    "gas",
    zones,
    reads={
        "gas_outflows": "pipeline_id segment km from_km to_km side pressure_mpa "
        "people_flow_kg_s property_flow_kg_s mass_kg",
        "gas_outflow_curves": EVERY_COLUMN,
        "segments": "pipeline_id segment section diameter_mm wall_mm nominal_size_mm",
        "input_sections": "pipeline_id section soil laying",
        "input_escapes": EVERY_COLUMN,
    },
    writes=TABLES,
    parameters=[
        *("fire", "harm", *PARAMETERS, "outflow.people_time_s", "event_tree.crater_factor_above_ground"),
        *("numerics.footprint_nodes", "numerics.flame_strips", "numerics.fire_sharing_tolerance"),
    ],
    queries=["gas_break_points"],
)
