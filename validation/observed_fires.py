"""The reach of heat against what real rupture fires burnt, beside the US impact radius."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from conversions import impact_radius_m
from layout import figure, table
from scipy.interpolate import RegularGridInterpolator
from scipy.special import ndtr
from studies import Studies, keyed, line, method_toml

from pipeqra.flows import Assessment
from pipeqra.study.parameters.methods import METHODS
from pipeqra.warehouse.codecs import decode_footprints

FILE = "gas_rupture_fires.csv"
REACHES = {"heat": "effect = 'heat_flux_kw_m2' AND level = 7", "lethal": "effect = 'lethality' AND level = 0.01"}
KINDS = {
    "burn radius": "burnt crop",
    "heat damage": "damage went beyond the impact radius",
    "deaths outdoors": "people died in the open",
    "siding": "blistered house walls",
}
"""How a record's account of its distance begins, and what the page calls it."""
SOURCES = {"operator": "operator", "official": "official", "press": "press", "encyclopedia": "press"}


def compare_fires(studies: Studies, folder: Path, usual_mpa: float) -> dict[str, Any]:
    """A fire with no recorded pressure is computed at `usual_mpa`, and stays out of the summary."""
    fires = pd.read_csv(folder / FILE, index_col="case")
    fires = fires.assign(is_assumed=fires["pressure_mpa"].isna()).fillna({"pressure_mpa": usual_mpa})
    pipes = fires[["diameter_mm", "pressure_mpa"]].to_dict("index")
    lines = [line(key, fluid="gas", **pipe) for key, pipe in pipes.items()]
    run, steady = (studies.run("zones", method_toml(method), pipelines=lines) for method in METHODS)
    calm = f"SELECT pipeline_id, across_m FROM zones WHERE {REACHES['heat']} AND scenario = 'C11'"
    fires["steady_m"] = keyed(steady, calm)
    for name, where in REACHES.items():
        reach = f"SELECT pipeline_id, max(greatest(along_m, across_m)) FROM zones WHERE {where}"
        fires[f"{name}_calm_m"] = keyed(run, f"{reach} AND scenario = 'C11' GROUP BY ALL")
        fires[f"{name}_m"] = keyed(run, f"{reach} GROUP BY ALL")
    fires["flame_m"] = keyed(run, "SELECT pipeline_id, length_m FROM flames WHERE scenario = 'C11'")
    fires["impact_m"] = [impact_radius_m(*pipe.values()) for pipe in pipes.values()]
    fires["observed_m"] = fires["distance_m"].fillna(np.sqrt(fires["burn_area_m2"] / np.pi))
    fires["is_bound"] = fires["distance_kind"].str.contains("lower bound", na=False)
    known = fires[~fires["is_assumed"]]
    measured = known[known["observed_m"].notna() & ~known["is_bound"]]
    heads = ["Fire (source)", "mm; MPa", "Observed, m", "7 kW/m², m", "1% lethality, m", "US radius, m"]
    heads += ["7 kW/m² over observed", "The same, steady method", "US radius over observed"]
    flames = fires.dropna(subset="flame_height_m")
    return {
        "count": len(fires),
        "usual_mpa": usual_mpa,
        "measured": len(measured),
        "table": table(heads, map(_row, fires.itertuples())),
        "flame_table": table(
            ["Fire", "Reported flame, m", "Our crater flame, m", "Ratio"], map(_flame_row, flames.itertuples())
        ),
        "heat": measured["heat_calm_m"] / measured["observed_m"],
        "impact": measured["impact_m"] / measured["observed_m"],
        "lethal_over_impact": known["lethal_calm_m"] / known["impact_m"],
        "steady_heat": measured["steady_m"] / measured["observed_m"],
        "widening": known["heat_calm_m"] / known["steady_m"],
    }


def lethality_at(run: Assessment, name: str, distance_m: float, scenario: str) -> float:
    """At a distance from the break, in the worst direction."""
    own = "FROM footprints SEMI JOIN (FROM footprint_spans WHERE pipeline_id = ? AND scenario = ?) USING (footprint_id)"
    angles = np.radians(np.arange(360))
    circle_m = distance_m * np.c_[np.cos(angles), np.sin(angles)]
    deviates = (
        RegularGridInterpolator(found.axes(), found.deviate.astype(float), bounds_error=False, fill_value=-np.inf)
        for found in decode_footprints(run.query(own, [name, scenario])).values()
    )
    return float(ndtr(max(deviate(circle_m).max() for deviate in deviates)))


def _flame_row(fire: Any) -> list[str]:
    ours = f"{fire.flame_m:.0f}" + " (pressure assumed)" * fire.is_assumed
    return [fire.Index, f"{fire.flame_height_m:.0f}", ours, _ratio(fire.flame_m, fire.flame_height_m, False)]


def _row(fire: Any) -> list[str]:
    observed, compared = "none", ["", "", ""]
    if pd.notna(fire.observed_m):
        kind = "burnt area, as a circle" if pd.isna(fire.distance_m) else _named(KINDS, fire.distance_kind)
        observed = f"{'≥ ' * fire.is_bound}{fire.observed_m:.0f}: {kind}"
        compared = [
            _ratio(ours_m, fire.observed_m, fire.is_bound)
            for ours_m in (fire.heat_calm_m, fire.steady_m, fire.impact_m)
        ]
    return [
        f"{fire.Index}, {fire.date[:4]} ({_named(SOURCES, fire.source_kind)})",
        f"{fire.diameter_mm:.0f}; {fire.pressure_mpa:.2f}" + " assumed" * fire.is_assumed,
        observed,
        f"{fire.heat_calm_m:.0f} / {fire.heat_m:.0f}",
        f"{fire.lethal_calm_m:.0f} / {fire.lethal_m:.0f}",
        f"{fire.impact_m:.0f}",
        *compared,
    ]


def _named(names: dict[str, str], text: str) -> str:
    return next((name for start, name in names.items() if text.startswith(start)), text)


def _ratio(ours_m: float, observed_m: float, is_bound: bool) -> str:
    """A lower bound can show only that a reach is too short."""
    ratio = ours_m / observed_m
    text = "≤ " * is_bound + figure(ratio, 2)
    return f"**{text}, miss**" if ratio < 0.5 or (ratio > 2 and not is_bound) else text
