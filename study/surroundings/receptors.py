"""Roads and railways, land, and the things of value that stand near a line."""

from typing import Any

import numpy as np
import shapely

from pipeqra.models.geometry.geodesy import GEOD
from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.shapes import repair
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.surroundings.way_joints import join_ways

LAND = "land:"
"""Before its id, the place that a field's workers are. Roads and railways are named in the same way."""


def _sound(table: Table, draft: Draft) -> list[Row]:
    rows = [row for row in table.rows if row.geometry is not None and not row.refused]
    for row in rows:
        repair(row, draft)
    return rows


def _record(row: Row) -> dict[str, Any]:
    named = {"name": row.values.get("name", row.values["id"]), "geometry": shapely.to_wkb(row.geometry)}
    return named | {"source_file": row.file, "source_row": row.number}


def area_m2(geometry: Any) -> float:
    return abs(float(GEOD.geometry_area_perimeter(shapely.orient_polygons(geometry))[0]))


def add_ways(roads: Table, railways: Table, draft: Draft) -> None:
    for table, kind, rows in (
        ("roads", "road", _sound(roads, draft)),
        ("railways", "railway", _sound(railways, draft)),
    ):
        for row in rows:
            values, name = row.values, row.values["id"]

            def given(column: str, parameter: str, table: str = table, row: Row = row) -> float:
                return draft.given_or(row.values, table, row.values["id"], column, f"traffic.{parameter}")

            if kind == "railway":
                cars = given("cars", "train_cars")
                traffic = {
                    "units_per_day": given("trains_per_day", "trains_per_day"),
                    "speed_km_h": given("speed_km_h", "train_speed_km_h"),
                }
                traffic |= {"people_per_unit": cars * given("people_per_car", "people_per_car")}
                traffic |= {"unit_length_m": cars * draft.values.number("traffic.car_length_m")}
                traffic |= {"unit_value_rub": cars * draft.values.number("property.railway_car_rub")}
            elif {"category", "vehicles_per_day"} & values.keys():
                traffic = {"units_per_day": given("vehicles_per_day", f"vehicles_category_{values.get('category')}")}
                traffic |= {"speed_km_h": given("speed_km_h", "road_speed_km_h"), "unit_length_m": 0.0}
                traffic |= {"people_per_unit": given("people_per_vehicle", "people_per_vehicle")}
                traffic |= {"unit_value_rub": draft.values.number("property.vehicle_rub")}
            else:
                draft.faults.append(row.fault("vehicles_per_day", say("expected this, or the road's category")))
                continue
            traffic |= {"vulnerability": given("vulnerability", f"{kind}_vulnerability")}
            traffic |= {"trips_per_year": given("trips_per_year", "trips_per_year")}
            draft.records["input_ways"].append(_record(row) | traffic | {"way_id": f"{kind}:{name}", "kind": kind})
        ways = [way for way in draft.records["input_ways"] if way["kind"] == kind]
        if ways and (mended := join_ways(ways)):
            draft.notices.append(notice("way_joints", mended[0], count=len(mended)))


def add_land(table: Table, draft: Draft) -> list[Row]:
    """Returns a row of places for the workers of each field."""
    workers = []
    for row in _sound(table, draft):
        values, name, kind = row.values, row.values["id"], row.values["kind"]
        value = draft.given_or(values, "land", name, "value_rub_ha", f"property.{kind}_rub_ha")
        draft.records["input_land"].append(_record(row) | {"land_id": LAND + name, "kind": kind, "value_rub_ha": value})
        if kind == "farmland":
            density = draft.given_or(values, "land", name, "people_per_km2", "people.farmland_per_km2")
            place = {"id": LAND + name, "name": values.get("name", name), "kind": kind}
            if density:
                place["population"] = density * area_m2(row.geometry) / 1e6
                workers.append(Row(row.file, row.number, place, geometry=row.geometry))
    return workers


def add_assets(table: Table, draft: Draft) -> None:
    """An asset is a disc of its own area around its centroid."""
    rows = _sound(table, draft)
    centres: Any = shapely.get_coordinates(shapely.centroid([row.geometry for row in rows])) if rows else []
    for row, (longitude, latitude) in zip(rows, centres, strict=True):
        values, name, kind = row.values, row.values["id"], row.values["kind"]
        family = "equipment" if kind.startswith("equipment") else "vehicle" if kind == "vehicle" else "building"
        if isinstance(row.geometry, shapely.Point) or "area_m2" in values:
            area = draft.given_or(values, "assets", name, "area_m2", f"property.{family}_m2")
        else:
            area = area_m2(row.geometry)
        found = {"area_m2": area, "radius_m": float(np.sqrt(area / np.pi))}
        for column, per_m2 in (("value_rub", f"property.{family}_rub_m2"), ("mass_t", f"property.{family}_t_m2")):
            if column not in values:
                values[column] = draft.filled("assets", name, column, area * draft.values.number(per_m2), per_m2)
        owner = values.get("owner") or draft.filled(
            "assets", name, "owner", "operator" if family == "equipment" else "other", "method"
        )
        where = {"asset_id": name, "owner": owner, "longitude": longitude, "latitude": latitude}
        draft.records["input_assets"].append(values | _record(row) | found | where)
