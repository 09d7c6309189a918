"""Tanks and road tankers. Each goes through the stages as a line one metre long, with a frequency of its own."""

import numpy as np

from pipeqra.models.geometry.geodesy import LocalPlane, Route
from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.parameters.fluids import liquid
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.pipes.lines import NETWORK, route_record
from pipeqra.study.pipes.section_defaults import pool_layer_m
from pipeqra.study.pipes.sections import FLAGS
from pipeqra.study.schema import NOMINAL_M


def add_tanks(table: Table, line_ids: set[str], draft: Draft) -> list[Route]:
    routes = []
    for row in table.rows:
        given = row.values.keys() | row.refused
        problems = {
            "id": row.values.get("id") in {NETWORK, *line_ids} and say("is taken, by a line or by the network"),
            "mass_t": len({"mass_t", "volume_m3"} & given) != 1 and say("expected either mass_t or volume_m3"),
            "bund_height_m": len({"bund_area_m2", "bund_height_m"} & given) == 1
            and say("a bund needs its area and its height"),
            "fault_tree": {"fault_tree", "accidents_per_year"} <= given
            and say("give either this or accidents_per_year"),
            "overflow_share": "overflow_share" in given and "bund_area_m2" not in given and say("needs a bund"),
        }
        faults = [row.fault(column, message) for column, message in problems.items() if message]
        draft.faults += faults
        if row.geometry is not None and not row.refused and not faults:
            ends_m = np.array([(-NOMINAL_M / 2, 0), (NOMINAL_M / 2, 0)])
            routes.append(
                Route(np.array([0, NOMINAL_M]), LocalPlane(row.geometry.x, row.geometry.y).to_degrees(ends_m))
            )
            draft.records["input_routes"].append(route_record(row.values["id"], routes[-1]))
            _add(row, draft)
    return routes


def _add(row: Row, draft: Draft) -> None:
    values, name = row.values, row.values["id"]
    kind, product, status = (
        values.get(column) or draft.filled("tanks", name, column, default, "method")
        for column, default in (("kind", "tank"), ("product", "crude"), ("status", "existing"))
    )
    density_kg_m3 = liquid(draft.values, product).density_kg_m3
    mass_kg = values["mass_t"] * 1e3 if "mass_t" in values else values["volume_m3"] * density_kg_m3
    if "fault_tree" in values:
        rate = {"rate_basis": "fault_tree", "fault_tree": values["fault_tree"]}
    else:
        per_year = draft.given_or(values, "tanks", name, "accidents_per_year", f"frequency.{kind}_per_year")
        rate = {"rate_basis": "given" if "accidents_per_year" in values else "default", "accidents_per_year": per_year}
    if "value_rub" not in values:
        value_rub = mass_kg / density_kg_m3 * draft.values.number("damage.tank_rub_m3")
        values["value_rub"] = draft.filled("tanks", name, "value_rub", value_rub, "damage.tank_rub_m3")
    if "bund_area_m2" in values and "overflow_share" not in values:
        values["overflow_share"] = draft.filled("tanks", name, "overflow_share", 0.0, "method")
    own = {"pipeline_id": name}
    draft.records["input_pipelines"].append(
        own
        | {"name": values.get("name", name), "fluid": "oil", "service": kind, "product": product, "length_km": 0.0}
        | {"start_km": 0.0, "source_file": row.file, "source_row": row.number}
    )
    draft.records["input_sections"].append(
        own
        | {"section": 1, "from_km": 0.0, "to_km": NOMINAL_M / 1e3, "status": status}
        | FLAGS
        | rate
        | {"severity": values.get("severity"), "source_rows": f"{row.file}:{row.number}"}
        | {"pool_layer_m": pool_layer_m(values, "tanks", name, draft)}
    )
    optional = ("diameter_m", "bund_area_m2", "bund_height_m", "overflow_share")
    draft.records["input_tanks"].append(
        own
        | {"mass_kg": mass_kg, "count": values.get("count", 1), "value_rub": values["value_rub"]}
        | {column: values.get(column, 0.0) for column in optional}
    )
