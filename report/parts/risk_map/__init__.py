"""The situational plans: the network, the zones of the key accidents, and the risk around the worst places."""

from functools import partial
from typing import Any

import numpy as np

from pipeqra.report.figures.accident import LETHALITY, key_zones
from pipeqra.report.figures.accident_figures import zone_plan
from pipeqra.report.figures.drawing import picture
from pipeqra.report.figures.ground import ground_of
from pipeqra.report.figures.maps import MAP_HEIGHT_IN, Sheet, draw_overview, plan_sheet
from pipeqra.report.results import Results
from pipeqra.report.words import Words

MOST_PLANS = 3


def gather(results: Results, words: Words) -> dict[str, Any]:
    ground = ground_of(results)
    places = results.rows("worst_places")
    centres = [(place.name, place.longitude, place.latitude) for place in places]
    for point in [] if centres else results.rows("widest_point"):
        centres.append((point.line_name, *ground.routes[point.pipeline_id].degrees_at(np.array([point.km * 1e3]))[0]))
    sheets: list[tuple[str, Sheet]] = []
    for name, longitude, latitude in centres:
        here = np.array([[longitude, latitude]])
        if not any(sheet.holds(sheet.plane.from_degrees(here))[0] for _, sheet in sheets):
            sheets.append((name, plan_sheet(longitude, latitude, ground.reach_m(longitude, latitude))))
        if len(sheets) == MOST_PLANS:
            break
    routes = [ground.routes[name] for name in results.table("input_pipelines")["pipeline_id"].sort_values()]
    overview = partial(draw_overview, routes=routes, places=places, plans=[sheet for _, sheet in sheets], words=words)
    return {
        "overview": picture(overview, MAP_HEIGHT_IN),
        "plans": [(name, ground.risk_plan(sheet, words)) for name, sheet in sheets],
        "zones": [_zones(results, key, words) for key in _key_scenarios(results)],
    }


def _key_scenarios(results: Results) -> list[Any]:
    """The worst and the likeliest accident of the most dangerous source of each fluid."""
    leaders = {line.fluid: line.pipeline_id for line in reversed(results.rows("ranked_lines"))}
    keys = [key for key in results.rows("key_scenarios") if key.pipeline_id in leaders.values()]
    distinct: dict[tuple[str, str, float], Any] = {}
    for key in sorted(keys, key=lambda key: key.role != "worst"):
        accident = key.pipeline_id, key.scenario, key.km
        distinct[accident] = key._replace(role="both") if accident in distinct else key
    return list(distinct.values())


def _zones(results: Results, key: Any, words: Words) -> dict[str, Any]:
    reaches = results.rows("nearest_zones", line=key.pipeline_id, km=key.km, scenario=key.scenario)
    level = results.parameter("harm.zone_lethality")
    return {
        "key": key,
        "plan": zone_plan(ground_of(results), key, list(key_zones(results, key)), words),
        "reach": next((row for row in reaches if (row.effect, row.level) == (LETHALITY, level)), None),
    }
