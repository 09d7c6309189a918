"""What accidents destroy around a line: buildings, equipment, vehicles, forest, crops and soil."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeqra.models.footprints.exposure import Spans, above_m2
from pipeqra.models.footprints.intensity import HEAT_FLUX, OVERPRESSURE, as_deviate, as_intensity
from pipeqra.models.footprints.lookup import deviates_at
from pipeqra.models.geometry.breaks import Breaks
from pipeqra.models.geometry.geodesy import earth_centred_m
from pipeqra.models.geometry.surroundings import Surroundings
from pipeqra.models.harm.property_damage import dose_degree, stepped_degree, strike_chance
from pipeqra.models.quantities import Array, Flags, Indices
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.casualties.harm import WAY_WIDTH_M
from pipeqra.tasks.common.spans import decode_spans
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs
from pipeqra.tasks.rows.base import Row, rows_of
from pipeqra.tasks.rows.results import Fragment, IntensitySpan, Scenario
from pipeqra.warehouse.codecs import decode_footprints, decode_geometries, decode_routes

READS = {
    "input_routes": EVERY_COLUMN,
    "input_assets": "asset_id kind owner value_rub mass_t area_m2 radius_m longitude latitude",
    "input_land": "land_id kind value_rub_ha geometry",
    "input_ways": "way_id kind units_per_day speed_km_h unit_value_rub geometry",
    "footprints": EVERY_COLUMN,
    "intensity_spans": EVERY_COLUMN,
    "fragments": EVERY_COLUMN,
}
COLUMNS = ["pipeline_id", "segment", "from_km", "to_km", "scenario", "item", "rub", "object_id", "extent"]
"""`extent` is an asset's degree of damage, the hectares of land, or the number of vehicles or trains."""
LEAST_STEP_M = 2.0
BREAKS_AT_ONCE = 2000

Doses = Callable[..., Array]
"""∫ q dt for a segment, a scenario, the chainages of breaks, and a point along and across from each."""


class _Burnable(Row):
    """A row of burnable_features.sql."""

    object_id: str
    kind: str
    units_per_m: float
    value_rub: float


def property_losses(inputs: Inputs, doses: Doses | None = None) -> pd.DataFrame:
    """A row for each break point, scenario and object that it damages. With no `doses` the flux is steady."""
    values, assets = inputs.values, _Assets(inputs.table("input_assets"), inputs.values)
    features = inputs.query("burnable_features", way_width_m=WAY_WIDTH_M)
    found: list[pd.DataFrame] = []
    if len(features) or assets.ids.size:
        routes, footprints = decode_routes(inputs.table("input_routes")), decode_footprints(inputs.table("footprints"))
        loads = inputs.rows_by(IntensitySpan, "pipeline_id", "segment", "effect")
        fragments = inputs.rows_by(Fragment, "pipeline_id", "segment")
        surroundings, burnable = (
            Surroundings(decode_geometries(features), features["width_m"].to_list()),
            rows_of(_Burnable, features),
        )
        for key, own in inputs.rows_by(Scenario, "pipeline_id", "segment").items():
            heat, blast = (
                decode_spans(loads.get((*key, effect), []), footprints) for effect in (HEAT_FLUX, OVERPRESSURE)
            )
            step_m = max((heat.reach_m or blast.reach_m) / values.number("numerics.steps_per_radius") / 2, LEAST_STEP_M)
            breaks = Breaks(routes[key[0]], own[0].from_km * 1e3, own[0].to_km * 1e3, step_m)
            losses = _burnt(breaks, heat, surroundings, burnable, values)
            names, own_doses = [scenario.scenario for scenario in own], partial(doses, own[0]) if doses else None
            losses += assets.losses(breaks, names, heat, blast, fragments.get(key, []), own_doses)
            for loss in losses:
                from_km = (breaks.chainage_m(loss.pop("breaks")) - breaks.step_m / 2) / 1e3
                where = {
                    "pipeline_id": key[0],
                    "segment": key[1],
                    "from_km": from_km,
                    "to_km": from_km + breaks.step_m / 1e3,
                }
                found.append(pd.DataFrame(where | loss))
    return pd.concat(found).query("extent > 0") if found else pd.DataFrame(columns=COLUMNS)


def _burnt(
    breaks: Breaks, heat: Spans, surroundings: Surroundings, features: list[_Burnable], values: Values
) -> list[dict[str, Any]]:
    found = []
    for window in surroundings.windows(breaks, heat.reach_m) if heat.all else []:
        feature = features[window.meeting.area]
        if feature.kind in ("road", "railway"):
            harms = [("vehicles", "vehicle_ignition", feature.units_per_m / WAY_WIDTH_M, feature.value_rub)]
        else:
            harms = [("crops" if feature.kind == "farmland" else "forest", feature.kind, 1e-4, feature.value_rub)]
            harms.append(("soil", "soil", 1e-4, values.number("property.soil_rub_ha")))
        for item, threshold, per_m2, rub in harms:
            shape = (
                window.without_corridor(breaks, heat.reach_m, values.number("property.corridor_m"))
                if item == "forest"
                else window
            )
            level = float(as_deviate(HEAT_FLUX, 1e3 * values.number(f"property.{threshold}_kw_m2")))
            for scenario, (area_m2, _) in heat.measured(
                breaks, window.meeting, above_m2(shape.outline(), level, level)
            ).items():
                what = {"scenario": scenario, "item": item, "object_id": feature.object_id}
                found.append(
                    what | {"breaks": window.meeting.breaks, "extent": area_m2 * per_m2, "rub": area_m2 * per_m2 * rub}
                )
    return found


class _Assets:
    """All of a study's assets as arrays, so that ten thousand cost little more than ten."""

    def __init__(self, assets: pd.DataFrame, values: Values) -> None:
        def by_kind(choose: Callable[[str], object]) -> Array:
            table = {kind: choose(kind) for kind in set(assets["kind"])}
            return np.asarray(1e3 * np.array([table[kind] for kind in assets["kind"]], dtype=float))

        def ignition(kind: str) -> float:
            family = kind if kind in ("timber", "vehicle") else "building"
            return np.inf if kind.startswith("equipment") else values.number(f"property.{family}_ignition_kw_m2")

        self._values, self.ids = values, "asset:" + assets["asset_id"].to_numpy(dtype=object)
        self._items = np.where(assets["owner"] == "operator", "own_assets", "other_assets")
        self._rub, self._mass_t, self._area_m2, self._radius_m = (
            assets[["value_rub", "mass_t", "area_m2", "radius_m"]].to_numpy(float).T
        )
        self._points = earth_centred_m(assets["longitude"].to_numpy(float), assets["latitude"].to_numpy(float))
        self._tree = KDTree(self._points)
        self._blast_pa = by_kind(lambda kind: sorted(values.numbers(f"property.{kind.rstrip('_123')}_kpa")))
        self._ignition_w_m2 = by_kind(ignition)
        self._doses_j_m2 = by_kind(lambda kind: values.get(f"property.{kind}_kj_m2", (1, 2)))

    def losses(
        self,
        breaks: Breaks,
        scenarios: list[str],
        heat: Spans,
        blast: Spans,
        fragments: list[Fragment],
        doses: Doses | None,
    ) -> list[dict[str, Any]]:
        """An asset takes the worst of its degrees by heat, by overpressure and by fragments, at its nearest side."""
        reach_m = max([heat.reach_m, blast.reach_m, *(fragment.range_m for fragment in fragments)])
        found = []
        for first in range(0, breaks.count if self.ids.size else 0, BREAKS_AT_ONCE):
            numbers = np.arange(first, min(first + BREAKS_AT_ONCE, breaks.count))
            frames = breaks.route.frames(breaks.chainage_m(numbers))
            pairs = KDTree(frames[0]).sparse_distance_matrix(
                self._tree, reach_m + self._radius_m.max(), output_type="ndarray"
            )
            pairs = pairs[np.lexsort((pairs["j"], pairs["i"]))]
            if not pairs.size:
                continue
            source, asset, chainage_m = pairs["i"], pairs["j"], breaks.chainage_m(numbers[pairs["i"]])
            distances_m = np.maximum(pairs["v"] - self._radius_m[asset], 0)
            origins = frames[0][source]
            points = origins + (self._points[asset] - origins) * (distances_m / np.maximum(pairs["v"], 1e-9))[:, None]
            degrees = dict.fromkeys(scenarios, self._by_fragments(asset, chainage_m, distances_m, fragments))
            for effect, spans in ((HEAT_FLUX, heat), (OVERPRESSURE, blast)):
                by_effect = {scenario: np.zeros(pairs.size) for scenario in scenarios}
                for span, own, weights in spans.reaching(chainage_m, distances_m):
                    load = as_intensity(
                        effect,
                        deviates_at(points, own, source[own], span.footprint.deviate, span.footprint.half_m, frames),
                    )
                    duration_s = np.full(own.size, span.duration_s)
                    if (
                        doses
                        and effect == HEAT_FLUX
                        and (hot := np.flatnonzero(self._takes_dose(asset[own], load))).size
                    ):
                        pair = own[hot]
                        along_m, across_m = (
                            ((points - origins)[pair] * axis[source[pair]]).sum(axis=1) for axis in frames[1:]
                        )
                        duration_s[hot] = doses(span.scenario, chainage_m[pair], along_m, across_m) / load[hot]
                    by_effect[span.scenario][own] += weights * self._degree(effect, asset[own], load, duration_s)
                degrees = {scenario: np.maximum(degrees[scenario], by_effect[scenario]) for scenario in scenarios}
            for scenario, degree in degrees.items():
                hit, degree = np.flatnonzero(degree), degree[degree > 0]
                what = {"scenario": scenario, "item": self._items[asset[hit]], "object_id": self.ids[asset[hit]]}
                found.append(
                    what | {"breaks": numbers[source[hit]], "extent": degree, "rub": degree * self._rub[asset[hit]]}
                )
        return found

    def _takes_dose(self, asset: Indices, flux_w_m2: Array) -> Flags:
        least_w_m2 = 1e3 * self._values.number("property.equipment_least_kw_m2")
        return np.asarray(np.isinf(self._ignition_w_m2[asset]) & (flux_w_m2 >= least_w_m2))

    def _degree(self, effect: str, asset: Indices, load: Array, duration_s: Array) -> Array:
        degrees, ignition_w_m2 = sorted(self._values.numbers("property.degrees")), self._ignition_w_m2[asset]
        if effect == OVERPRESSURE:
            return stepped_degree(load, self._blast_pa[asset], degrees)
        least_w_m2 = 1e3 * self._values.number("property.equipment_least_kw_m2")
        by_dose = dose_degree(load, duration_s, least_w_m2, self._doses_j_m2[asset], degrees[0])
        return np.where(np.isinf(ignition_w_m2), by_dose, degrees[-1] * (load >= ignition_w_m2))

    def _by_fragments(self, asset: Indices, chainage_m: Array, distances_m: Array, fragments: list[Fragment]) -> Array:
        ratios, degrees = (
            sorted(self._values.numbers(f"property.{name}")) for name in ("fragment_mass_ratios", "degrees")
        )
        expected = np.zeros(asset.size)
        for fragment in fragments:
            own = slice(*np.searchsorted(chainage_m, [fragment.from_km * 1e3, fragment.to_km * 1e3]))
            chance = strike_chance(distances_m[own], self._area_m2[asset[own]], fragment.count, fragment.range_m)
            expected[own] += chance * stepped_degree(
                fragment.mass_kg / 1e3 / self._mass_t[asset[own]], np.array(ratios), degrees
            )
        return np.minimum(expected, 1)
