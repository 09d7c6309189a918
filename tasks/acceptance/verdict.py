"""Stage 9, for the network: the verdict on the whole study, and what the study lacks for one."""

from collections.abc import Sequence

import numpy as np
import shapely

from pipeqra.models.geometry.coverage import uncovered
from pipeqra.study.checks import skipping
from pipeqra.study.messages.notices import Notice, notice, notice_table
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.rows.base import Record, Row, rows_of
from pipeqra.tasks.rows.results import LineReach
from pipeqra.warehouse.codecs import decode_areas, decode_geometries, decode_routes

SAMPLE_M = 100.0

Gap = Record


class _Counts(Row):
    """The row of verdict_counts.sql."""

    limits_exceeded: int
    named_places: int
    skipped: Sequence[str]


def verdict(inputs: Inputs) -> Outputs:
    """An exceeded limit settles it, whatever is lacking."""
    [counts] = rows_of(_Counts, inputs.query("verdict_counts"))
    gaps, notices = _beyond_coverage(inputs)
    is_covered = not gaps and len(inputs.table("input_coverage")) > 0
    if not counts.named_places and not _has_people(inputs, is_covered):
        gaps.append({"reason": "nobody"})
        notices.append(notice("nobody_judged", kilometres=inputs.values.number("verdict.surroundings_m") / 1e3))
    gaps += [{"reason": skipping.CODE, "pipeline_id": name} for name in counts.skipped]
    word = "not_acceptable" if counts.limits_exceeded else "incomplete" if gaps else "acceptable"
    return {
        "study_verdict": [counts._asdict() | {"verdict": word}],
        "verdict_gaps": gaps,
        "warnings": notice_table(notices),
    }


def _beyond_coverage(inputs: Inputs) -> tuple[list[Gap], list[Notice]]:
    gaps, notices = list[Gap](), list[Notice]()
    if not len(coverage := inputs.table("input_coverage")):
        return gaps, notices
    covered, routes = shapely.union_all(decode_geometries(coverage)), decode_routes(inputs.table("input_routes"))
    for name, own in inputs.by_line(LineReach).items():
        ends_km, reaches_m = np.array(sorted((row.to_km, row.reach_m) for row in own)).T
        if found := uncovered(routes[name], ends_km * 1e3, reaches_m, covered):
            where = {"reason": "beyond_coverage", "pipeline_id": name}
            gaps += [where | {"from_km": a / 1e3, "to_km": b / 1e3, "reach_m": reach_m} for a, b, reach_m in found]
            length_km, most_m = round(sum(b - a for a, b, _ in found) / 1e3, 2), max(x for _, _, x in found)
            notices.append(notice("beyond_coverage", name, kilometres=length_km, metres=most_m))
    return gaps, notices


def _has_people(inputs: Inputs, is_covered: bool) -> bool:
    """Whether a study in which no accident reaches a place still shows that it lists those who live near.

    A field's workers are a default, and travellers say nothing of homes, so neither counts.
    """
    places = inputs.table("input_places").query("population > 0 and kind != 'farmland'")
    if is_covered or not len(places):
        return len(places) > 0
    index, within_m = decode_areas(places), inputs.values.number("verdict.surroundings_m")
    for route in decode_routes(inputs.table("input_routes")).values():
        points = route.points_m(route.cuts_m(0, route.chainage_m[-1], SAMPLE_M))
        for number, near in index.near(points, within_m):
            if index.area(number).distances_m(points[near]).min() <= within_m:
                return True
    return False


STAGE = Stage(
    "acceptance",
    "network",
    verdict,
    reads={
        "input_routes": EVERY_COLUMN,
        "input_coverage": "geometry",
        "input_places": "place_id kind population disc_radius_m geometry",
        "input_ways": "way_id joined_id",
        "line_reaches": "pipeline_id to_km reach_m",
        "place_risk": "place_id potential_risk_per_year",
        "traveller_risk": "way_id collective_risk_per_year",
        "verdicts": "acceptable",
        "warnings": "code subject_id",
    },
    writes=["study_verdict", "verdict_gaps", "warnings"],
    parameters=["verdict.surroundings_m"],
    queries=["verdict_counts"],
)
