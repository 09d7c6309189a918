"""The oil that reaches water, from each break point near it."""

from bisect import bisect

import numpy as np
import pandas as pd
import shapely

from pipeqra.models.geometry.breaks import Breaks
from pipeqra.models.geometry.surroundings import Surroundings
from pipeqra.models.harm.environment import WaterTariff, delay_factor, share_to_water
from pipeqra.models.quantities import Array
from pipeqra.models.risk.dangerous_sections import Stretch, merge
from pipeqra.tasks.engine.stage import Inputs
from pipeqra.tasks.rows.base import Record, rows_by
from pipeqra.tasks.rows.results import Spill
from pipeqra.warehouse.codecs import decode_geometries, decode_ground, decode_routes

STEP_M, SHORE_STEP_M = 5.0, 2.0
_COLUMNS = {"pipeline_id": "str", "segment": "int64", "hole": "str", "water_id": "str", "km": float, "length_km": float}
_COLUMNS |= {"is_crossing": bool, "basin_factor": float, "kg": float}


def water_entries(inputs: Inputs, spills: pd.DataFrame) -> pd.DataFrame:
    """A row for each break point and hole whose pool touches water. The oil goes to the water that it meets first."""
    waters, routes = inputs.table("input_waters"), decode_routes(inputs.table("input_routes"))
    shores = Surroundings(decode_geometries(waters), waters["width_m"].to_list())
    found = []
    for (name, segment), own in rows_by(Spill, spills[spills["area_m2"] > 0], "pipeline_id", "segment").items():
        by_hole = {hole: [spill for spill in own if spill.hole == hole] for hole in {spill.hole for spill in own}}
        breaks = Breaks(routes[name], min(s.from_km for s in own) * 1e3, max(s.to_km for s in own) * 1e3, STEP_M)
        for window in shores.windows(breaks, max(spill.length_m for spill in own)):
            near, water = window.meeting, waters.iloc[window.meeting.area]
            shore = window.plane.to_earth_centred(
                shapely.get_coordinates(shapely.segmentize(window.shape, SHORE_STEP_M))
            )
            for km, distance_m, origin, along, left in zip(
                breaks.chainage_m(near.breaks) / 1e3, near.distances_m, *near.frames, strict=True
            ):
                for hole, series in sorted(by_hole.items()):
                    spill = series[max(bisect(series, km, key=lambda spill: spill.from_km) - 1, 0)]
                    if distance_m > spill.length_m or km > spill.to_km:
                        continue
                    pool = decode_ground(spill).pool(spill.area_m2)
                    growth = distance_m and pool.growth_to((shore - origin) @ along, (shore - origin) @ left).min()
                    if kg := spill.mass_kg * float(share_to_water(np.array(growth))):
                        where = name, segment, hole, water["water_id"], km, breaks.step_m / 1e3
                        found.append((*where, not distance_m, water["basin_factor"], kg))
    entries = pd.DataFrame(found, columns=list(_COLUMNS)).astype(_COLUMNS)  # type: ignore[arg-type]
    entries = entries.sort_values(["kg", "basin_factor"], ascending=False, kind="stable")
    entries = entries.drop_duplicates(["pipeline_id", "hole", "km"])
    return entries.assign(rub=entries["basin_factor"] * _charge_rub(inputs, entries["kg"].to_numpy()))


def water_contacts(entries: pd.DataFrame) -> list[Record]:
    """The unbroken stretches from which oil can reach each water."""
    contacts = []
    for (name, water_id), own in entries.groupby(["pipeline_id", "water_id"]):
        half_km = own["length_km"] / 2
        for stretch in merge(map(Stretch, (own["km"] - half_km) * 1e3, (own["km"] + half_km) * 1e3)):
            within = own[own["km"].between(stretch.start_m / 1e3, stretch.end_m / 1e3)]
            where = {
                "pipeline_id": name,
                "water_id": water_id,
                "from_km": stretch.start_m / 1e3,
                "to_km": stretch.end_m / 1e3,
            }
            most = {"most_kg": within["kg"].max(), "most_damage_rub": within["rub"].max()}
            contacts.append(where | most | {"is_crossing": bool(within["is_crossing"].any())})
    return contacts


def _charge_rub(inputs: Inputs, mass_kg: Array) -> Array:
    number, numbers = inputs.values.number, inputs.values.numbers
    tariff = WaterTariff(
        [1e3 * tonnes for tonnes in numbers("environment.water_masses_t")],
        [1e6 * millions for millions in numbers("environment.water_charges_mln_rub")],
    )
    delay = delay_factor(number("environment.clean_up_delay_h"), numbers("environment.delay_rule"))
    return (
        tariff.charge_rub(mass_kg)
        * np.mean(numbers("environment.season_factors"))
        * delay
        * number("environment.price_index")
    )
