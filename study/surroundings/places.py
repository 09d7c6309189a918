"""The places where people are."""

import shapely

from pipeqra.models.harm.people import disc_radius_m
from pipeqra.study.checks.overlaps import join_places
from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.shapes import repair
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.surroundings.escapes import add_escapes, escape_of

RESERVED = ("land:", "road:", "railway:", "water:")


def add_places(table: Table, workers: list[Row], draft: Draft) -> None:
    """`workers` are the places that fields make."""
    if not table.rows:
        draft.notices.append(notice("no_places"))
    rows = [row for row in table.rows if row.geometry is not None]
    for row in rows:
        if "radius_m" in row.values and not isinstance(row.geometry, shapely.Point):
            draft.faults.append(row.fault("radius_m", say("is for points; a polygon has its own size")))
        if "vulnerability" in row.values and {"indoor_share", "night_indoor_share"} & row.values.keys():
            draft.faults.append(row.fault("vulnerability", say("give either this or the shares indoors")))
        if row.values.get("id", "").startswith(RESERVED):
            draft.faults.append(
                row.fault("id", say("may not start with {names} which name other features", names=", ".join(RESERVED)))
            )
        repair(row, draft)
    for row in rows + workers:
        if not row.refused:
            _add(row, draft)
    add_escapes(draft)
    join_places(draft)


def _add(row: Row, draft: Draft) -> None:
    values, name = row.values, row.values["id"]
    kind = values.get("kind") or draft.filled("places", name, "kind", "residential", "method")
    people = {period: values.get(period, values["population"]) for period in ("day_population", "night_population")}
    radius_m, most = values.get("radius_m", 0.0), max(values["population"], *people.values())
    if isinstance(row.geometry, shapely.Point) and most and not radius_m:
        density = draft.given_or({}, "places", name, "density_per_km2", "defaults.density_per_km2")
        radius_m = float(disc_radius_m(most, density / 1e6))
    # Populations by day and by night already say when people are there.
    if people.keys() & values.keys() and "presence" not in values:
        values["presence"] = draft.filled("places", name, "presence", 1.0, "method")
    elif "presence" in values and not all(people.values()) and any(people.values()):
        day_share = draft.values.number("people.day_share")
        if values["presence"] > (share := day_share if people["day_population"] else 1 - day_share):
            draft.notices.append(notice("presence_beyond_period", name, share=share))
    if {"indoor_share", "night_indoor_share"} & values.keys():
        sheltered = 1 - draft.values.number("people.indoor_vulnerability")
        by_day = values.get("indoor_share", 0)
        day, night = 1 - sheltered * by_day, 1 - sheltered * values.get("night_indoor_share", by_day)
    else:
        day = night = draft.given_or(values, "places", name, "vulnerability", "defaults.vulnerability")
    draft.records["input_places"].append(
        {
            "place_id": name,
            "name": values.get("name", name),
            "kind": kind,
            "population": most,
            **people,
            "vulnerability": day,
            "night_vulnerability": night,
            "presence": draft.given_or(values, "places", name, "presence", f"defaults.presence_{kind}"),
            "disc_radius_m": radius_m,
            "is_outline_assumed": radius_m != values.get("radius_m", 0.0),
            **escape_of(values, kind, draft),
            "geometry": shapely.to_wkb(row.geometry),
            "source_file": row.file,
            "source_row": row.number,
        }
    )
