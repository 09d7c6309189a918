"""Spills from liquid lines and tanks, and the risk to the environment."""

from functools import partial
from typing import Any

from pipeqra.report.figures.accident import accidents_at
from pipeqra.report.figures.accident_figures import effect_curves, event_tree
from pipeqra.report.figures.drawing import picture
from pipeqra.report.figures.ground import ground_of
from pipeqra.report.figures.spill_figures import draw_profile, spill_plan
from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.warehouse.codecs import rows

LINES_IN_FULL, MOST_ROWS = 2, 24


def gather(results: Results, words: Words) -> dict[str, Any] | None:
    objects = [line for line in results.rows("ranked_lines") if line.fluid == "oil"]
    if not objects:
        return None
    tanks = results.rows("tanks")
    tables = {name: results.rows(name) for name in ("planning_volumes", "water_contacts", "environmental_risk")}
    return {
        "lines": [_line(results, line, words) for line in [x for x in objects if x.length_km][:LINES_IN_FULL]],
        "tank_plan": _plan(results, tanks[0], words) if tanks else None,
        "tank_figures": _figures(results, tanks[0].pipeline_id, tanks[0].km, tanks[0].hole, words) if tanks else None,
        "flux_levels": sorted(set(results.parameter_list("pool_fire.flux_levels_kw_m2")), reverse=True),
        **{name: found[:MOST_ROWS] for name, found in (tables | {"tanks": tanks}).items()},
        "counts": {name: len(found) for name, found in (tables | {"tanks": tanks}).items()},
    }


def _line(results: Results, line: Any, words: Words) -> dict[str, Any]:
    """One line, in full at the point of its largest spill."""
    name = line.pipeline_id
    spills = results.frame("line_spills", line=name)
    [worst] = rows(spills.nlargest(1, "mass_kg"))
    [likely] = rows(spills[(spills["km"] == worst.km) & (spills["share"] > 0)].nlargest(1, "mass_kg"))
    chances = results.rows("spill_outcomes", line=name, segment=worst.segment)
    draw = partial(draw_profile, spills=spills, equipment=results.rows("equipment", line=name), words=words)
    return {
        "line": line,
        "worst": worst,
        "figures": _figures(results, name, worst.km, likely.hole, words),
        "is_level": spills["elevation_m"].nunique() == 1,
        "profile": picture(draw, 4.0, panels=2),
        "spills": rows(spills[spills["km"] == worst.km]),
        "chances": {(row.hole, row.outcome): row.probability for row in chances},
        "matrix": {row.hole: row for row in results.rows("spill_matrix", line=name, km=worst.km)},
        "zones": _zones(results, worst),
        "plan": _plan(results, worst, words) if worst.area_m2 else None,
    }


def _figures(results: Results, name: str, km: float, hole: str, words: Words) -> dict[str, Any]:
    """The event tree at a point, and the effects of one of its holes."""
    accidents = {code: own for code, own in accidents_at(results, name, km).items() if code.startswith(f"{hole}.")}
    tree = event_tree(results.rows("segment_scenarios", line=name, km=km), words)
    return {"tree": tree, "curves": effect_curves(accidents, words)}


def _zones(results: Results, spill: Any) -> list[Any]:
    zones = results.rows("zones", line=spill.pipeline_id, km=spill.km)
    return [zone for zone in zones if zone.scenario.rpartition(".")[0] == spill.hole]


def _plan(results: Results, spill: Any, words: Words) -> Any:
    return spill_plan(ground_of(results), spill, _zones(results, spill), words)
