"""One rupture of the most dangerous gas line: its scenarios, outflow, flames and zones."""

from typing import Any

import pandas as pd

from pipeqra.report.figures.accident import LETHALITY, accidents_at
from pipeqra.report.figures.accident_figures import effect_curves, event_tree
from pipeqra.report.figures.gas_fire import (
    MOST_DISTANCES,
    fire_history,
    flow_history,
    flows_at,
    follows_flow,
    stored_setup,
)
from pipeqra.report.results import Results
from pipeqra.report.words import Words

MOST_ESCAPES = 25
_TIMES = {
    True: {"people": "harm.fatal_time_s", "property": "fire.mean_flux_time_s", "delay": "fire.ignition_delay_s"},
    False: {"people": "outflow.people_time_s", "property": "outflow.property_time_s"},
}


def gather(results: Results, words: Words) -> dict[str, Any] | None:
    line = next((line for line in results.rows("ranked_lines") if line.fluid == "gas"), None)
    if line is None:
        return None
    [point] = results.rows("gas_accident", line=line.pipeline_id)
    zones: dict[tuple[str, float], dict[str, Any]] = {}
    for zone in results.rows("zones", line=line.pipeline_id, km=point.km):
        zones.setdefault((zone.effect, zone.level), {})[zone.scenario] = zone
    flows, is_following = flows_at(results, line.pipeline_id, point.km), follows_flow(results)
    legs = results.rows("worked_outflow", line=line.pipeline_id, segment=point.segment, km=point.km)
    usual = {name: results.parameter(f"harm.{name}") for name in ("reaction_s", "escape_speed_m_s")}
    escapes = results.rows("own_escapes", **usual)
    return {
        "chart": fire_history(flows, _reaches_m(zones), stored_setup(results), words)
        if is_following
        else flow_history(flows, words),
        "tree": event_tree(results.rows("segment_scenarios", line=line.pipeline_id, km=point.km), words),
        "curves": effect_curves(accidents_at(results, line.pipeline_id, point.km), words),
        "line": line,
        "point": point,
        "legs": legs,
        "is_real_pipe": pd.notna(legs[0].supply_km),
        "fire": "following" if is_following else "steady",
        "times": {key: words.number(results.parameter(name)) for key, name in _TIMES[is_following].items()},
        "scenarios": results.rows("gas_scenarios", line=line.pipeline_id, km=point.km, segment=point.segment),
        "zones": zones,
        "zone_scenarios": sorted({scenario for row in zones.values() for scenario in row}),
        "people_s": results.parameter("outflow.people_time_s"),
        "property_s": results.parameter("outflow.property_time_s"),
        "usual": usual,
        "escapes": escapes[:MOST_ESCAPES],
        "escape_count": len(escapes),
    }


def _reaches_m(zones: dict[tuple[str, float], dict[str, Any]]) -> dict[str, list[float]]:
    """The narrowest, the middle and the widest zone of lethality of the calm crater fire and of the jets."""
    found = {}
    for scenario in ("C11", "C21"):
        own = [row[scenario] for (effect, _), row in zones.items() if effect == LETHALITY and scenario in row]
        if across_m := sorted({zone.across_m for zone in own}):
            found[scenario] = (
                across_m if len(across_m) <= MOST_DISTANCES else [across_m[i] for i in (0, len(across_m) // 2, -1)]
            )
    return found
