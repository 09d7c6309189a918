"""Where the risk at a place comes from: its shares, the input rows behind them, and the constants."""

import math
from dataclasses import dataclass
from typing import Any

from pipeqra.study.messages.faults import suggestion
from pipeqra.study.messages.language import both, say
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import family
from pipeqra.warehouse import schema
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.engine import Connection, RequestError, WarehouseError, identifier, records, sql

Row = dict[str, Any]

SUM_TOLERANCE = 1e-6
_RISKS = ("potential_risk_per_year", "individual_risk_per_year", "share")
_SECTION = ("pipeline_id", "section", "from_km", "to_km", "accidents_per_1000km_year", "accidents_per_year")
_AFTER_THE_RISK_AT_PLACES = ("damage", "acceptance")
_ONLY_AS_DEFAULTS = ("defaults", "traffic", "property", "damage")
"""Groups whose use in reading a study is recorded, value by value, in `defaults`."""


@dataclass(frozen=True)
class Explanation:
    """`lines`, `sections` and `scenarios` each sum to the place's potential risk, and to its individual risk.

    `rates` says how each section's rate was reached, and `inputs` holds rows by table. `parameters` are all those that
    the stages behind these shares are handed, and those that go into the inputs as the study is read.
    """

    run_id: int
    place: Row
    verdicts: list[Row]
    lines: list[Row]
    sections: list[Row]
    scenarios: list[Row]
    rates: list[Row]
    inputs: dict[str, list[Row]]
    defaults: list[Row]
    parameters: list[Row]


def explain_place(warehouse: Warehouse, place: str, run_id: int | str | None = None) -> Explanation:
    """`place` is an id, or else a name that only one place has. The variant is `base`."""
    with warehouse.reading(run_id) as connection:
        [(number,)] = connection.execute("SELECT run_id FROM run").fetchall()
        place_id = _find(connection, place)
        [given] = _rows(connection, "input_places", "place_id = ?", place_id)
        [risk] = _rows(connection, "place_risk", "place_id = ?", place_id)
        verdicts = _rows(connection, "verdicts", "subject_kind = 'place' AND subject_id = ?", place_id)
        scenarios = _shares(connection, risk)
        lines, sections = _summed(scenarios, _SECTION[:1]), _summed(scenarios, _SECTION)
        inputs = _inputs(connection, sections)
        names = [line["pipeline_id"] for line in lines]
        defaults = records(connection, sql("place_defaults", "pipeqra.flows"), {"place_id": place_id, "lines": names})
        rates = _of_sections(connection, "sections", sections)
        named = [row["origin"] for row in defaults] + [row["limit_parameter"] for row in verdicts]
        parameters = _parameters(connection, inputs.get("input_pipelines", []), named)
    shares = lines, sections, scenarios
    return Explanation(number, given | risk, verdicts, *shares, rates, inputs, defaults, parameters)


def _rows(connection: Connection, table: str, condition: str, *arguments: object) -> list[Row]:
    """Without geometries, which say nothing as text."""
    plain = [c.name for c in schema.tables()[table] if c.type != "BLOB" and not c.type.endswith("[]")]
    query = f"SELECT {', '.join(map(identifier, plain))} FROM {table} WHERE variant = 'base' AND {condition}"
    return records(connection, f"{query} ORDER BY ALL", arguments)


def _find(connection: Connection, place: str) -> str:
    names: dict[str, str] = {row["place_id"]: row["name"] for row in _rows(connection, "input_places", "true")}
    if place in names:
        return place
    found = [place_id for place_id, name in names.items() if name.casefold() == place.casefold()]
    if len(found) > 1:
        raise RequestError(
            say(
                "{count} places are named {place!r}; give one of their ids: {names}",
                count=len(found),
                place=place,
                names=", ".join(found),
            )
        )
    if not found:
        raise RequestError(
            say(
                "this run has no place {place!r}{hint}",
                place=place,
                hint=suggestion(place, sorted({*names, *names.values()})),
            )
        )
    return found[0]


def _shares(connection: Connection, risk: Row) -> list[Row]:
    shares = records(connection, sql("place_shares", "pipeqra.flows"), {"place_id": risk["place_id"]})
    whole, total = risk["potential_risk_per_year"], math.fsum(row["potential_risk_per_year"] for row in shares)
    if not math.isclose(total, whole, rel_tol=SUM_TOLERANCE):
        raise WarehouseError(
            say(
                "the shares of {place_id} sum to {total:.9g}, not to its risk of {whole:.9g}; run `pipeqra verify`",
                place_id=risk["place_id"],
                total=total,
                whole=whole,
            )
        )
    for row in shares:
        row["share"] = row["potential_risk_per_year"] / whole if whole else 0.0
        # A run of format 1 has no individual shares; shelter then helped alike against every scenario.
        if row["individual_risk_per_year"] is None:
            row["individual_risk_per_year"] = row["share"] * risk["individual_risk_per_year"]
    return shares


def _summed(shares: list[Row], keys: tuple[str, ...]) -> list[Row]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in shares:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    sums = [
        dict(zip(keys, key, strict=True)) | {name: math.fsum(row[name] for row in own) for name in _RISKS}
        for key, own in groups.items()
    ]
    return sorted(sums, key=lambda row: -row["share"])


def _of_sections(connection: Connection, table: str, sections: list[Row]) -> list[Row]:
    """A table's rows for some sections, or else for their whole lines."""
    reaching = {(row["pipeline_id"], row["section"]) for row in sections}
    lines = sorted({line for line, _ in reaching})
    rows = _rows(connection, table, "pipeline_id IN (SELECT unnest(?::VARCHAR[]))", lines)
    return [row for row in rows if "section" not in row or (row["pipeline_id"], row["section"]) in reaching]


def _inputs(connection: Connection, sections: list[Row]) -> dict[str, list[Row]]:
    found = {}
    for table, columns in schema.tables().items():
        if table.startswith("input_") and any(column.name == "pipeline_id" for column in columns):
            rows = _of_sections(connection, table, sections)
            if rows and len(rows[0]) > 1:
                found[table] = rows
    return found


def _parameters(connection: Connection, lines: list[Row], named: list[str]) -> list[Row]:
    rows = _rows(connection, "parameters", "true")
    known, wanted = Values({row["name"]: 0.0 for row in rows}), set(named)
    if lines:
        scopes = {"lines", "network", *(family(line["fluid"], line["service"]) for line in lines)}
        for stage in STAGES:
            own = {stage.scope} if isinstance(stage.scope, str) else set(stage.scope)
            if own & scopes and stage.name not in _AFTER_THE_RISK_AT_PLACES:
                wanted |= known.only(stage.parameters).keys()
        elsewhere = known.only([*_ONLY_AS_DEFAULTS, *(name for stage in STAGES for name in stage.parameters)])
        wanted |= known.keys() - elsewhere.keys()
    fluids = {None, *(line["fluid"] for line in lines)}
    return [
        {column: row[column] for column in ("name", "value", "unit", "grade", "title_en", "source_en")}
        | {"title_en": both(row["title_en"], row["title_ru"])}
        for row in rows
        if row["name"] in named or (row["name"] in wanted and row["fluid"] in fluids and "RUB" not in row["unit"])
    ]
