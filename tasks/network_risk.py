"""Stage 8, for the network: the risk at each place and the F/N curve, summed over all lines.

The highest risk within a place is not a sum of the lines' highest risks, so it is sought in their joint field.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from pipeqra.models.geodesy import to_degrees
from pipeqra.models.peaks import peaks
from pipeqra.tasks.cores import cores
from pipeqra.tasks.harm import OCCUPANCY_COLUMNS, TRAFFIC_COLUMNS, occupancy, traffic
from pipeqra.tasks.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.warehouse.codecs import decode_areas, decode_field, decode_footprints, decode_routes, rows


def network_risk(inputs: Inputs) -> Outputs:
    places, sources = inputs.table("input_places"), inputs.query("sources_near_places")
    routes, footprints = decode_routes(inputs.table("input_routes")), decode_footprints(inputs.table("footprints"))
    fluids = inputs.table("input_pipelines").set_index("pipeline_id")["fluid"]
    nearby = inputs.table("place_distances").assign(fluid=lambda near: near["pipeline_id"].map(fluids))
    by_gas, by_oil = (set(nearby["place_id"][nearby["fluid"] == fluid]) for fluid in ("gas", "oil"))
    field = decode_field(sources, routes, footprints)
    # The fire law's limit is on the oil's own part, whose peak may lie elsewhere in the place.
    is_oil = sources["pipeline_id"].map(fluids) == "oil"
    oil_field = decode_field(sources[is_oil], routes, footprints) if by_gas & by_oil else field
    index, steps = decode_areas(places), inputs.values.number("numerics.steps_per_radius")
    has_gas, has_oil = (places["place_id"].isin(names).to_numpy() for names in (by_gas, by_oil))
    with ThreadPoolExecutor(cores()) as pool:
        points, potentials = peaks(index, field, has_gas | has_oil, steps, pool.map)
        _, of_oil = peaks(index, oil_field, has_gas & has_oil, steps, pool.map)
    oil_potentials = np.where(has_gas, np.minimum(of_oil, potentials), potentials)
    reached = np.flatnonzero(potentials)
    point, source, shares = field.parts(points[reached])
    longitude, latitude = to_degrees(points).T
    highest = places.drop(columns="geometry").assign(
        exposure=[occupancy(place, inputs.values).personal_exposure for place in rows(places)],
        potential=potentials,
        oil_potential=oil_potentials,
        longitude=longitude,
        latitude=latitude,
    )
    keys = ["place_id", "pipeline_id", "section", "scenario"]
    by_source = sources[keys[1:]].iloc[source]
    by_source = by_source.assign(place_id=places["place_id"].array[reached[point]], potential_risk_per_year=shares)
    risks, travellers = inputs.query("place_risk", peaks=highest), _travellers(inputs.query("way_risk"))
    return {
        "place_risk": risks,
        "traveller_risk": travellers,
        "group_risk": inputs.query("group_risk", risks=risks, travellers=travellers),
        "place_risk_shares": by_source.groupby(keys, as_index=False).sum(),
        "fn_curve": inputs.query("network_fn_curve"),
    }


def _travellers(ways: pd.DataFrame) -> pd.DataFrame:
    """A regular traveller is taken to cover the whole of a way on every trip."""
    for prefix in ("", "fire_"):
        ways[f"{prefix}individual_risk_per_year"] = np.array(
            [
                deaths and traffic(way).traveller_risk(deaths, way.trips_per_year)
                for way, deaths in zip(rows(ways), ways[f"{prefix}collective_risk_per_year"], strict=True)
            ],
            dtype=float,
        )
    return ways


STAGE = Stage(
    "risk",
    "network",
    network_risk,
    reads={
        "input_routes": EVERY_COLUMN,
        "input_places": f"place_id kind population disc_radius_m geometry {OCCUPANCY_COLUMNS}",
        "input_ways": f"way_id kind trips_per_year {TRAFFIC_COLUMNS}",
        "input_pipelines": "pipeline_id fluid",
        "scenarios": "pipeline_id segment from_km to_km scenario frequency_per_year",
        "footprints": EVERY_COLUMN,
        "place_casualties": "pipeline_id segment place_id scenario deaths_km",
        "place_distances": "pipeline_id place_id from_km to_km",
        "risk_sources": EVERY_COLUMN,
        "fn_curve": EVERY_COLUMN,
    },
    writes=["place_risk", "place_risk_shares", "traveller_risk", "group_risk", "fn_curve"],
    parameters=["numerics.steps_per_radius", "people.day_share"],
    queries=["sources_near_places", "place_risk", "network_fn_curve", "way_risk", "group_risk"],
)
