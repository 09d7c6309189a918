"""Stage 8, for the network: the risk at each place and the F/N curve, summed over all lines.

The highest risk within a place is not a sum of the lines' highest risks, so it is sought in their joint field.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from pipeqra.models.geometry.geodesy import to_degrees
from pipeqra.models.risk.peaks import peaks
from pipeqra.tasks.casualties.harm import OCCUPANCY_COLUMNS, TRAFFIC_COLUMNS, traffic
from pipeqra.tasks.engine.cores import cores
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.risk.place_fields import PlaceFields
from pipeqra.tasks.rows.base import rows_of
from pipeqra.tasks.rows.surroundings import InputWay
from pipeqra.warehouse.codecs import decode_areas, decode_footprints, decode_routes


def network_risk(inputs: Inputs) -> Outputs:
    places, fluids = inputs.table("input_places"), inputs.table("input_pipelines").set_index("pipeline_id")["fluid"]
    nearby = inputs.table("place_distances").assign(fluid=lambda near: near["pipeline_id"].map(fluids))
    has_gas, has_oil = (
        places["place_id"].isin(set(nearby["place_id"][nearby["fluid"] == fluid])).to_numpy()
        for fluid in ("gas", "oil")
    )
    fields = PlaceFields(
        places,
        inputs.query("sources_near_places"),
        inputs.table("escape_sources"),
        decode_routes(inputs.table("input_routes")),
        decode_footprints(inputs.table("footprints")),
        inputs.values,
    )
    index, steps = decode_areas(places), inputs.values.number("numerics.steps_per_radius")
    points, potentials, individuals, of_oil = index.centres.copy(), *np.zeros((3, len(places)))
    shares, keys = [], ["place_id", "pipeline_id", "section", "scenario"]
    with ThreadPoolExecutor(cores()) as pool:
        for part in fields.parts(has_gas | has_oil):
            field = fields.field(part)
            at, highest = peaks(index, field, part.is_own, steps, pool.map)
            individuals += part.weights * highest
            if not part.is_unsheltered:
                points[part.is_own], potentials[part.is_own] = at[part.is_own], highest[part.is_own]
            reached = np.flatnonzero(highest)
            point, source, risk = field.parts(at[reached])
            shares.append(
                part.sources[keys[1:]]
                .iloc[source]
                .assign(
                    place_id=places["place_id"].array[reached[point]],
                    potential_risk_per_year=risk * (not part.is_unsheltered),
                    individual_risk_per_year=risk * part.weights[reached[point]],
                )
            )
            # The fire law's limit is on the oil's own part, whose peak may lie elsewhere in the place.
            oil_part = np.zeros(len(places))
            if (is_shared := part.is_own & has_gas & has_oil).any():
                oil = part._replace(sources=part.sources[part.sources["pipeline_id"].map(fluids) == "oil"])
                _, oil_part = peaks(index, fields.field(oil), is_shared, steps, pool.map)
            of_oil += part.weights * np.where(has_gas, np.minimum(oil_part, highest), highest)
    longitude, latitude = to_degrees(points).T
    found = places.drop(columns="geometry").assign(
        potential=potentials, individual=individuals, of_oil=of_oil, longitude=longitude, latitude=latitude
    )
    risks, travellers = inputs.query("place_risk", peaks=found), _travellers(inputs.query("way_risk"))
    return {
        "place_risk": risks,
        "traveller_risk": travellers,
        "group_risk": inputs.query("group_risk", risks=risks, travellers=travellers),
        "place_risk_shares": pd.concat(shares).groupby(keys, as_index=False).sum() if shares else [],
        "fn_curve": inputs.query("network_fn_curve"),
    }


def _travellers(ways: pd.DataFrame) -> pd.DataFrame:
    """A regular traveller is taken to cover the whole of a way, through all its pieces, on every trip."""
    for prefix in ("", "fire_"):
        on_pieces = np.array(
            [
                deaths and traffic(way).traveller_risk(deaths, way.trips_per_year)
                for way, deaths in zip(rows_of(InputWay, ways), ways[f"{prefix}collective_risk_per_year"], strict=True)
            ],
            dtype=float,
        )
        by_way = pd.Series(on_pieces, ways.index).groupby(ways["joined_id"])
        ways[f"{prefix}individual_risk_per_year"] = by_way.transform("sum")
    return ways


STAGE = Stage(
    "risk",
    "network",
    network_risk,
    reads={
        "input_routes": EVERY_COLUMN,
        "input_places": f"place_id kind population disc_radius_m geometry escape_id {OCCUPANCY_COLUMNS}",
        "input_ways": f"way_id joined_id kind trips_per_year {TRAFFIC_COLUMNS}",
        "input_pipelines": "pipeline_id fluid",
        "scenarios": "pipeline_id segment from_km to_km scenario frequency_per_year",
        "footprints": EVERY_COLUMN,
        "place_casualties": "pipeline_id segment place_id scenario deaths_km",
        "place_distances": "pipeline_id place_id from_km to_km",
        "risk_sources": EVERY_COLUMN,
        "escape_sources": EVERY_COLUMN,
        "fn_curve": EVERY_COLUMN,
    },
    writes=["place_risk", "place_risk_shares", "traveller_risk", "group_risk", "fn_curve"],
    parameters=["numerics.steps_per_radius", "people.day_share"],
    queries=["sources_near_places", "place_risk", "network_fn_curve", "way_risk", "group_risk"],
)
