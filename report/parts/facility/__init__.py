"""What the facility is made of, what it holds, and who is near it."""

from typing import Any

from pipeqra.report.results import Results
from pipeqra.report.words import Words

MOST_ROWS = 30
_GAS = ("standard_density_kg_m3", "heating_value_mj_kg", "heat_capacity_ratio", "gas_constant_j_kg_k", "temperature_k")
_LIQUID = ("density_kg_m3", "viscosity_m2_s", "vapour_pressure_kpa", "flammable_percent", "burning_kg_m2_s")


def gather(results: Results, words: Words) -> dict[str, Any]:
    level = results.parameter("harm.zone_lethality")
    substances, causes = results.rows("substances", level=level), results.rows("causes")
    tables = {name: results.rows(name) for name in ("components", "line_segments")}
    tables["equipment"] = results.rows("safeguards")
    return {
        **{name: found[:MOST_ROWS] for name, found in tables.items()},
        "counts": {name: len(found) for name, found in tables.items()},
        "substances": substances,
        "properties": [results.parameter_rows[name] for row in substances for name in _properties(row.substance)],
        "zone_level": level,
        "people": results.rows("people_within_reach"),
        "causes": causes,
        "cause_total": sum(row.accidents_per_year for row in causes),
    }


def _properties(substance: str) -> list[str]:
    if substance == "gas":
        return [*(f"gas.{name}" for name in _GAS), "dispersion.flammable_percent"]
    return [f"liquid.{substance}_{name}" for name in _LIQUID]
