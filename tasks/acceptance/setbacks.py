"""Stage 9, for each shard: the stretches that break a code setback, with their rate, damage and risk by distance.

The stretches are found on the base's pipes, so that every variant is shown on the same ones.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from pipeqra.models.footprints.footprint import Footprint
from pipeqra.models.geometry.breaks import Breaks, Encounter
from pipeqra.models.geometry.outlines import Shapes
from pipeqra.models.geometry.surroundings import Surroundings
from pipeqra.models.quantities import Array
from pipeqra.models.risk.cross_section import highest_cross_section
from pipeqra.models.risk.dangerous_sections import TOUCH_M
from pipeqra.models.risk.setbacks import tabulated
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.casualties.harm import OCCUPANCY_COLUMNS
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.risk.place_fields import PlaceFields
from pipeqra.tasks.rows.base import Row, rows_of
from pipeqra.tasks.rows.surroundings import LongFeature
from pipeqra.warehouse.codecs import decode_areas, decode_footprints, decode_geometries, decode_routes

STEPS_PER_SETBACK = 10
PROFILE_STRIDE = 3
PROFILE_COLUMNS = ("distances_m", "risks_per_year", "individual_risks_per_year")
_SOURCES = "pipeline_id from_km to_km footprint_id from_rate_per_km_year to_rate_per_km_year"


class SetbackPipe(Row):
    """A row of setback_pipes.sql."""

    pipeline_id: str
    from_km: float
    to_km: float
    fluid: str
    laying: str
    nominal_size_mm: float
    pressure_mpa: float


class _Stretch(Row):
    """A row of setback_stretches.sql."""

    pipeline_id: str
    object_id: str
    from_km: float
    to_km: float
    required_m: float


class _Breach(TypedDict):
    pipeline_id: str
    object_kind: str
    object_id: str
    from_km: float
    to_km: float
    distance_m: float
    required_m: float


def setbacks(inputs: Inputs) -> Outputs:
    breaches = _breaches(inputs)
    if not breaches:
        return {"setback_stretches": []}
    stretches = inputs.query("setback_stretches", breaches=pd.DataFrame(breaches))
    footprints, sources = decode_footprints(inputs.table("footprints")), inputs.table("risk_sources")
    places = inputs.table("input_places")
    places = places[places["place_id"].isin(stretches["object_id"])]
    fields = PlaceFields(places, sources, inputs.table("escape_sources"), {}, footprints, inputs.values)
    numbers, own = {name: number for number, name in enumerate(places["place_id"])}, rows_of(_Stretch, stretches)
    usual = _profiles(sources, footprints.__getitem__)
    found: list[list[Any]] = [[None] * 3 if s.object_id in numbers else [*usual(s), None] for s in own]
    for part in fields.parts(np.ones(len(places), dtype=bool)):
        profile = _profiles(part.sources, partial(fields.footprint, part))
        for stretch, row in zip(own, found, strict=True):
            if (number := numbers.get(stretch.object_id)) is not None and part.is_own[number]:
                distances_m, risks = profile(stretch)
                if part.is_unsheltered:
                    row[2] = row[2] + part.weights[number] * np.interp(row[0], distances_m, risks, right=0)
                else:
                    row[:] = distances_m, risks, part.weights[number] * risks
    for name, column in zip(PROFILE_COLUMNS, zip(*found, strict=True), strict=True):
        stretches[name] = pd.Series(column, dtype=object)
    return {"setback_stretches": stretches}


def _profiles(
    sources: pd.DataFrame, footprint: Callable[[str], Footprint]
) -> Callable[[_Stretch], tuple[Array, Array]]:
    """From a stretch, to distances and the potential risk at each."""
    by_line, (from_km, to_km) = sources.groupby("pipeline_id").indices, sources[["from_km", "to_km"]].to_numpy().T

    @cache
    def of_sources(numbers: tuple[int, ...]) -> tuple[Array, Array]:
        own = sources.iloc[list(numbers)]
        ends_m, rates = own[["from_km", "to_km"]] * 1e3, own[["from_rate_per_km_year", "to_rate_per_km_year"]] / 1e3
        across = highest_cross_section(
            list(map(footprint, own["footprint_id"])), ends_m.to_numpy(), rates.to_numpy(), np.inf
        )
        return across.distances_m[::PROFILE_STRIDE].copy(), across.risk_per_year[::PROFILE_STRIDE].copy()

    def profile(stretch: _Stretch) -> tuple[Array, Array]:
        own = np.array(by_line.get(stretch.pipeline_id, []), dtype=np.intp)
        own = own[(from_km[own] < stretch.to_km - 1e-6) & (to_km[own] > stretch.from_km + 1e-6)]
        return of_sources(tuple(own)) if own.size else (np.array([0.0, stretch.required_m]), np.zeros(2))

    return profile


def required_m(pipe: SetbackPipe, kind: str, values: Values) -> float:
    """From a `place`, a `road`, a `railway` or a `water`."""
    name = "ways" if kind in ("road", "railway") else f"{kind}s"
    if pipe.fluid == "oil":
        column = values.numbers("setbacks.oil_ways_m" if name == "ways" else "setbacks.oil_places_m")
        return tabulated(values.numbers("setbacks.oil_sizes_mm"), column, pipe.nominal_size_mm)
    if name == "places":
        row = tabulated(values.numbers("setbacks.gas_pressures_mpa"), (1, 2, 3, 4), pipe.pressure_mpa)
        name = f"places_{row:.0f}"
    metres = tabulated(
        values.numbers("setbacks.gas_sizes_mm"), values.numbers(f"setbacks.gas_{name}_m"), pipe.nominal_size_mm
    )
    return metres * (values.number("setbacks.above_ground_factor") if pipe.laying == "above_ground" else 1)


def _breaches(inputs: Inputs) -> list[_Breach]:
    places = inputs.table("input_places").query("population > 0 and kind not in ('staff', 'farmland')")
    index, place_ids = decode_areas(places), places["place_id"].to_list()
    features = inputs.query("long_features", way_width_m=1e-3).query("kind != 'forest'")
    surroundings, named = (
        Surroundings(decode_geometries(features), features["width_m"].to_list()),
        rows_of(LongFeature, features),
    )
    routes = decode_routes(inputs.table("input_routes"))
    pieces: defaultdict[tuple[str, str, str], list[tuple[float, ...]]] = defaultdict(list)
    for pipe in rows_of(SetbackPipe, inputs.query("setback_pipes")):
        required = {kind: required_m(pipe, kind, inputs.values) for kind in ("place", "road", "railway", "water")}
        step_m = max(required["place"] / STEPS_PER_SETBACK, 1)
        breaks = Breaks(routes[pipe.pipeline_id], pipe.from_km * 1e3, pipe.to_km * 1e3, step_m)
        found: list[tuple[str, Encounter, Shapes | None]] = [
            ("place", *batch) for batch in breaks.encounters(index, required["place"])
        ]
        found += [
            (named[w.meeting.area].kind, w.meeting, None) for w in surroundings.windows(breaks, max(required.values()))
        ]
        for kind, meeting, shapes in found:
            runs = breaks.stretches_within(meeting, required[kind] - TOUCH_M)
            least_m = breaks.nearest(meeting, runs, shapes)[1] if runs.firsts.size else np.empty(0)
            for number, *ends_m in zip(meeting.areas[runs.firsts], runs.starts_m, runs.ends_m, least_m, strict=True):
                name = place_ids[number] if kind == "place" else named[number].object_id
                pieces[pipe.pipeline_id, kind, name].append((*ends_m, required[kind]))
    breaches: list[_Breach] = []
    for (line, kind, name), own in pieces.items():
        for number, (start_m, end_m, nearest_m, code_m) in enumerate(sorted(own)):
            if not number or start_m > breaches[-1]["to_km"] * 1e3 + TOUCH_M:
                breaches.append(
                    _Breach(
                        pipeline_id=line,
                        object_kind=kind,
                        object_id=name,
                        from_km=start_m / 1e3,
                        to_km=end_m / 1e3,
                        distance_m=nearest_m,
                        required_m=code_m,
                    )
                )
            last = breaches[-1]
            last |= {
                "to_km": end_m / 1e3,
                "distance_m": min(last["distance_m"], nearest_m),
                "required_m": max(last["required_m"], code_m),
            }
    return breaches


STAGE = Stage(
    "acceptance",
    "lines",
    setbacks,
    reads={
        "input_routes": EVERY_COLUMN,
        "input_pipelines": "pipeline_id fluid",
        "input_places": f"place_id kind population disc_radius_m geometry escape_id {OCCUPANCY_COLUMNS}",
        "input_ways": "way_id kind geometry",
        "input_land": "land_id kind geometry",
        "input_waters": "water_id width_m geometry",
        "base_input_sections": "pipeline_id section laying",
        "base_segments": "pipeline_id section from_km to_km nominal_size_mm from_pressure_mpa to_pressure_mpa",
        "sections": "pipeline_id from_km to_km accidents_per_1000km_year",
        "scenarios": "pipeline_id segment from_km to_km scenario frequency_per_year",
        "point_damage": "pipeline_id segment from_km to_km scenario environment_rub",
        "water_damage": EVERY_COLUMN,
        "footprints": EVERY_COLUMN,
        "risk_sources": _SOURCES,
        "escape_sources": f"{_SOURCES} escape_id",
    },
    writes=["setback_stretches"],
    parameters=["setbacks", "people.day_share"],
    queries=["long_features", "setback_pipes", "setback_stretches"],
)
