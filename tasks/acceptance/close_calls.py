"""Stage 9, for the network: the verdicts that a few metres, or another outline for a point, would flip.

The places are moved and resized, and their risks worked out again. In a network that is done for the verdicts that
lie nearest to their limits, and a warning counts the rest.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from pipeqra.models.geometry.geodesy import Route
from pipeqra.models.geometry.moves import departure
from pipeqra.models.quantities import Array
from pipeqra.models.risk.peaks import peaks
from pipeqra.study.messages.notices import Notice, notice, notice_table
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.acceptance import social_trials
from pipeqra.tasks.acceptance.limits import FIRE_LAW_FOR_GAS
from pipeqra.tasks.acceptance.social_trials import SocialTrials, affordable, with_moves
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs, Outputs, Stage
from pipeqra.tasks.risk.place_fields import PlaceFields
from pipeqra.tasks.rows.base import Row, rows_of
from pipeqra.tasks.rows.surroundings import InputPlace
from pipeqra.warehouse.codecs import decode_areas, decode_footprints, decode_routes

MOST_PLACES = 500
SAMPLE_M = 200.0
LEAST_RATIO = {"individual": 0.5, "social": 1e-3}
"""Below it a verdict on gas is tried only beside a line that could break its limit, or not at all. Oil's fires have
sharp edges, so that a ratio of zero may flip."""

Call = dict[str, Any]


class _Subject(Row):
    """A row of individual_subjects.sql."""

    place_id: str
    criterion: str
    pipeline_id: str
    km: float


class _SharpLine(Row):
    """A row of sharp_lines.sql."""

    pipeline_id: str
    reach_m: float


def close_calls(inputs: Inputs) -> Outputs:
    (individual, left), (social, more_left) = _individual(inputs), _social(inputs)
    calls = individual + social
    notices: list[Notice] = []
    for call in {(call["place_id"], call["cause"]): call for call in calls}.values():
        ratios = {"ratio": _brief(call["ratio"]), "flipped": _brief(call["flipped_ratio"])}
        metres = inputs.values.number("verdict.position_error_m")
        notices.append(notice(f"close_{call['cause']}", call["place_id"], metres=metres, **ratios))
    if left + more_left:
        notices.append(notice("close_calls_untried", count=left + more_left))
    return {"close_verdicts": calls, "warnings": notice_table(notices)}


def _brief(ratio: float) -> float:
    return float(f"{ratio:.3g}")


def _by_closeness(subjects: pd.DataFrame) -> pd.DataFrame:
    return subjects.iloc[np.argsort(np.abs(np.log(subjects["ratio"].to_numpy().clip(1e-30))), kind="stable")]


def _trials(
    places: pd.DataFrame, shifted: Callable[[float], pd.DataFrame], values: Values
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each cause, with the places as they might be."""
    if metres := values.number("verdict.position_error_m"):
        yield from (("position", shifted(side * metres)) for side in (-1, 1))
    if (is_assumed := places["is_outline_assumed"].to_numpy(bool)).any():
        radii_m, factor = places["disc_radius_m"].to_numpy(), values.number("verdict.disc_factor")
        people = places["population"].to_numpy()
        building_m = np.sqrt(people * values.number("verdict.building_m2") / np.pi)
        building_m = np.where(people <= values.number("verdict.building_people"), building_m, radii_m)
        for other_m in (radii_m * factor, radii_m / factor, building_m):
            yield "outline", places.assign(disc_radius_m=np.where(is_assumed, other_m, radii_m))


def _flips(ratios: Array, outcomes: list[tuple[str, Array]]) -> Iterator[tuple[int, Call]]:
    """Each subject that a cause flips, by its number, with the ratio that lies furthest on the other side."""
    for cause in dict(outcomes):
        tried = np.array([own for name, own in outcomes if name == cause])
        furthest = np.where(ratios > 1, tried.min(axis=0), tried.max(axis=0))
        for number in np.flatnonzero((furthest > 1) != (ratios > 1)).tolist():
            yield number, {"cause": cause, "ratio": ratios[number], "flipped_ratio": furthest[number]}


def _social(inputs: Inputs) -> tuple[list[Call], int]:
    """The calls, and the number of verdicts that there was no room to try."""
    subjects = inputs.query("social_subjects")
    subjects = subjects[(subjects["ratio"] > LEAST_RATIO["social"]) | subjects["criterion"].str.startswith("fire")]
    if not len(subjects):
        return [], 0
    calls, left, windows = list[Call](), len(subjects), inputs.query("social_windows")
    for _, own in _by_closeness(subjects).groupby("fluid"):
        if len(own := affordable(own, windows)):
            left -= len(own)
            calls += _social_calls(SocialTrials(inputs, own, windows), inputs.values)
    return calls, left


def _social_calls(trials: SocialTrials, values: Values) -> Iterator[Call]:
    """A call names the group's nearest place or, for an outline, its most populous point."""
    places = trials.places
    outcomes = [
        (cause, trials.run(changed)[0])
        for cause, changed in _trials(places, lambda m: trials.shifted(dict.fromkeys(trials.settlements, m)), values)
    ]
    named = {("position", row.group_id): row.place_id for row in reversed(trials.settlements.values())}
    for place in rows_of(InputPlace, places[places["is_outline_assumed"]].sort_values(["population", "place_id"])):
        if own := trials.settlements.get(place.settlement_id):
            named["outline", own.group_id] = place.place_id
    for number, call in _flips(np.array([subject.ratio for subject in trials.subjects]), outcomes):
        subject = trials.subjects[number]
        if place_id := named.get((call["cause"], subject.group_id)):
            where = {"subject_kind": "dangerous_section", "subject_id": subject.group_id, "place_id": place_id}
            yield call | where | {"criterion": subject.criterion}


def _individual(inputs: Inputs) -> tuple[list[Call], int]:
    subjects, places = inputs.query("individual_subjects"), inputs.table("input_places")
    if not len(subjects):
        return [], 0
    routes = decode_routes(inputs.table("input_routes"))
    sharp = rows_of(_SharpLine, inputs.query("sharp_lines", is_all_fire=inputs.values.number(FIRE_LAW_FOR_GAS)))
    beside = _beside(places, sharp, routes, inputs.values)
    is_close = (subjects["ratio"] > LEAST_RATIO["individual"]) | subjects["place_id"].isin(beside)
    subjects = _by_closeness(subjects[is_close])
    count, nearest = len(subjects), subjects.drop_duplicates("place_id").iloc[:MOST_PLACES]
    if not count:
        return [], 0
    subjects = subjects[subjects["place_id"].isin(nearest["place_id"])]
    places = places.set_index("place_id", drop=False).loc[nearest["place_id"]].reset_index(drop=True)
    index, steps = decode_areas(places), np.zeros((len(places), 2))
    for number, row in enumerate(rows_of(_Subject, nearest)):
        if not pd.isna(row.km):
            steps[number] = departure(routes[row.pipeline_id], row.km * 1e3, [index.area(number)]).degrees_per_m
    distances = inputs.table("place_distances")
    lines = {*distances["pipeline_id"][distances["place_id"].isin(nearest["place_id"])]}
    lines |= {beside[name] for name in nearest["place_id"] if name in beside}
    ratios_of = _individual_ratios(inputs, subjects, places, lines, routes)
    trials = _trials(places, lambda metres: with_moves(places, metres * steps), inputs.values)
    flips = _flips(subjects["ratio"].to_numpy(), [(cause, ratios_of(changed)) for cause, changed in trials])
    where = [
        {"subject_kind": "place", "subject_id": row.place_id, "place_id": row.place_id, "criterion": row.criterion}
        for row in rows_of(_Subject, subjects)
    ]
    return [call | where[number] for number, call in flips], count - len(subjects)


def _beside(places: pd.DataFrame, lines: list[_SharpLine], routes: dict[str, Route], values: Values) -> dict[str, str]:
    """The places that a trial may bring within reach of some rows of sharp_lines.sql, each with one such line."""
    if not lines:
        return {}
    growth = np.where(places["is_outline_assumed"], values.number("verdict.disc_factor"), 1)
    index, names = decode_areas(places.assign(disc_radius_m=places["disc_radius_m"] * growth)), places["place_id"].array
    found: dict[str, str] = {}
    for line in lines:
        route = routes[line.pipeline_id]
        points = route.points_m(route.cuts_m(0, route.chainage_m[-1], SAMPLE_M))
        found |= {names[number]: line.pipeline_id for number, _ in index.near(points, line.reach_m + SAMPLE_M)}
    return found


def _individual_ratios(
    inputs: Inputs, subjects: pd.DataFrame, places: pd.DataFrame, lines: set[str], routes: dict[str, Route]
) -> Callable[[pd.DataFrame], Array]:
    """From the places as they might be, to each subject's ratio."""
    values, footprints = inputs.values, decode_footprints(inputs.table("footprints"))
    oil = set(inputs.table("input_pipelines").query("fluid == 'oil'")["pipeline_id"])
    sources = [inputs.table(name) for name in ("risk_sources", "escape_sources")]
    numbers = pd.Index(places["place_id"]).get_indexer(pd.Index(subjects["place_id"]))
    of_oil = subjects["criterion"].str.startswith("fire").to_numpy() & (not values.number(FIRE_LAW_FOR_GAS))
    is_potential = (subjects["criterion"] == "own_potential_risk").to_numpy()
    terms = []
    for is_own, own_lines in ((of_oil, lines & oil), (~of_oil, lines)):
        usual, escapes = (table[table["pipeline_id"].isin(own_lines)] for table in sources)
        fields = PlaceFields(places, usual, escapes, routes, footprints, values)
        for part in fields.parts(np.isin(np.arange(len(places)), numbers[is_own])) if len(usual) else ():
            weights = is_own * np.where(is_potential, not part.is_unsheltered, part.weights[numbers])
            terms.append((fields.field(part), part.is_own, weights / subjects["limit_value"].to_numpy()))

    def ratios(changed: pd.DataFrame) -> Array:
        index, steps = decode_areas(changed), values.number("numerics.steps_per_radius")
        parts = [weights * peaks(index, field, is_own, steps)[1][numbers] for field, is_own, weights in terms]
        return np.asarray(sum(parts, np.zeros(len(subjects))))

    return ratios


STAGE = Stage(
    "acceptance",
    "network",
    close_calls,
    reads=social_trials.READS
    | {
        "risk_sources": EVERY_COLUMN,
        "escape_sources": EVERY_COLUMN,
        "risk_profiles": "pipeline_id potential_risk_per_year",
    },
    writes=["close_verdicts", "warnings"],
    parameters=[*social_trials.PARAMETERS, "verdict"],
    queries=[*social_trials.QUERIES, "individual_subjects", "sharp_lines"],
)
