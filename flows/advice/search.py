"""The search itself.

Risk is a sum over sections, and is proportional to each one's rate. So the stages run once for each bundle that
changes consequences, the rate is worked out for each bundle that changes only that, and an integer program chooses
among all their combinations. A full computation then checks the choice; where it fails, the search learns and repeats.
"""

from collections import defaultdict
from dataclasses import astuple, dataclass, field
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from pipeqra.flows.advice.limits import Limits
from pipeqra.flows.advice.options import LinePlan, joined
from pipeqra.flows.advice.program import Program, Site
from pipeqra.flows.advice.worlds import Worlds
from pipeqra.flows.runtime.direct import World
from pipeqra.flows.runtime.processes import Processes
from pipeqra.flows.runtime.progress import Progress, silent
from pipeqra.study.loading import Study, load_study
from pipeqra.study.messages.faults import Fault, StudyError
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import Notice, notice_table
from pipeqra.study.pipes.measure import Measure
from pipeqra.tasks.frequency.rates import trial_rates
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.codecs import rows
from pipeqra.warehouse.database import DEFAULT_FOLDER, Warehouse

MOST_WORLDS, MOST_BUNDLES, MOST_ROUNDS = 24, 400, 4


@dataclass(frozen=True)
class Advice:
    """`exceeded` are the verdicts that still fail with the measures, and `totals` the row of `variant_results`.

    `verdict`, `gaps` (rows of `verdict_gaps`) and `warnings` are those of the study with the measures.
    """

    measures: list[Measure]
    exceeded_before: int
    exceeded: pd.DataFrame
    totals: Any
    is_proved_cheapest: bool
    verdict: str = "incomplete"
    gaps: list[Any] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def advise(
    study: str | PathLike[str],
    warehouse: str | PathLike[str] = DEFAULT_FOLDER,
    *,
    progress: Progress = silent,
    method: str | None = None,
) -> Advice:
    """The cheapest measures of a study's catalogue that meet every limit, or come nearest. No run is recorded."""
    progress(say("reading the study"), 0, 0)
    loaded = load_study(study, method=method)
    if not loaded.planner.catalogue:
        raise StudyError(
            [Fault("catalogue", None, None, say("expected this table, with measures for the study's fluids"))]
        )
    with Processes.for_study(loaded) as processes:
        return _search(loaded, Worlds(loaded, Cache(Warehouse(warehouse).cache_folder), progress, processes), progress)


def _search(loaded: Study, worlds: Worlds, progress: Progress) -> Advice:
    limits = Limits(worlds.base, loaded.values)
    measures: list[Measure] = []
    result, is_proved, said, notices = worlds.base, True, loaded.planner.draft.notices, list[Notice]()
    if plans := _plans(loaded, limits):
        trials = _trials(loaded, plans, worlds)
        sites = _sites(loaded, plans, worlds.base, next(iter(trials.values())))
        for _ in range(MOST_ROUNDS):
            progress(say("choosing"), 0, 0)
            program = Program(plans, sites, limits, trials)
            measures, is_proved, expected = program.solve()
            measures = loaded.planner.network.joined.bought_once(joined(measures))
            said.clear()
            [result] = worlds.of([loaded.planner.checked_variant(measures)], is_whole=True, step="confirming")
            notices = list(said)
            failed = set(_exceeded(result)[["subject_id", "criterion"]].itertuples(index=False))
            if not failed & {(limit.verdict.subject_id, limit.verdict.criterion) for limit in expected}:
                break
            limits.learn(result)
    [totals] = rows(result["variant_results"])
    typed = [loaded.own_chainage(measure) for measure in measures]
    notices += [Notice(*row) for row in rows(result["warnings"][list(notice_table([]).columns)])]
    return Advice(
        typed,
        len(_exceeded(worlds.base)),
        _exceeded(result),
        totals,
        is_proved,
        result["study_verdict"]["verdict"].item(),
        [_in_own_chainage(loaded, gap) for gap in rows(result["verdict_gaps"])],
        sorted(set(notices), key=astuple),
    )


def _in_own_chainage(study: Study, gap: Any) -> Any:
    line = study.planner.lines.by_id.get(gap.pipeline_id)
    return gap._replace(from_km=line.own_km(gap.from_km), to_km=line.own_km(gap.to_km)) if line else gap


def _exceeded(world: World) -> pd.DataFrame:
    failed = world["verdicts"].query("not acceptable")
    return failed.iloc[np.argsort(-(failed["value"] / failed["limit_value"]).to_numpy(), kind="stable")]


def _plans(study: Study, limits: Limits) -> list[LinePlan]:
    reach, lines = defaultdict(list), study.planner.lines.by_id
    for name, from_km, to_km in (stretch for limit in limits.all for stretch in limit.stretches):
        if name in lines:
            reach[name].append((from_km, to_km))
    plans = []
    for name, own in sorted(reach.items()):
        offers = [offer for offer in study.planner.catalogue if offer.fluid == lines[name].fluid]
        offers = [study.planner.network.joined.priced(offer, name) for offer in offers]
        plan = LinePlan.of(name, lines[name].length_km, own, offers, study.values.number("measures.piece_km"))
        if len(plan.modes) * len(plan.pools) > MOST_WORLDS or len(plan.rates) > MOST_BUNDLES:
            message = say(
                "too many combinations: at most {most_worlds} that change consequences and {most_bundles} others",
                most_worlds=MOST_WORLDS,
                most_bundles=MOST_BUNDLES,
            )
            raise StudyError([Fault("catalogue", None, None, message)])
        plans.append(plan)
    return plans


def _trials(study: Study, plans: list[LinePlan], worlds: Worlds) -> dict[tuple[int, int], World]:
    """World (m, p) has every line in its mode m, with its pool bundle p on all its sites, where it has such.

    A mode that a line cannot work in, such as a pressure too low for its hills, is struck from its plan.
    """
    for plan in plans:
        plan.modes[1:] = [mode for mode in plan.modes[1:] if _is_possible(study, plan.mode_measures(mode))]
    keys = sorted({(m, p) for plan in plans for m in range(len(plan.modes)) for p in range(len(plan.pools))})
    variants, cuts_km = [], _cuts_km(study, plans)
    for m, p in keys:
        able = [plan for plan in plans if m < len(plan.modes) and p < len(plan.pools)]
        measures = [x for plan in able for x in plan.mode_measures(plan.modes[m]) + plan.everywhere(plan.pools[p])]
        variants.append(study.planner.checked_variant(measures, cuts_km))
    return dict(zip(keys, worlds.of(variants, is_whole=False, step=say("trying measures")), strict=True))


def _is_possible(study: Study, measures: list[Measure]) -> bool:
    try:
        study.planner.checked_variant(measures)
    except StudyError:
        return False
    return True


def _cuts_km(study: Study, plans: list[LinePlan]) -> dict[str, list[float]]:
    """The same in every world, so that its sections are the same: those of any mode are among them."""
    return {
        plan.id: sorted(
            {
                *plan.cuts_km,
                *study.planner.network.cuts_km(
                    study.planner.lines.by_id[plan.id], [x for mode in plan.modes for x in plan.mode_measures(mode)]
                ),
            }
        )
        for plan in plans
    }


def _sites(study: Study, plans: list[LinePlan], base: World, plain: World) -> dict[tuple[str, int], Site]:
    """Every section of the plans' lines, with its rate under each mode and each bundle."""
    sites, cuts_km = {}, _cuts_km(study, plans)
    sections = dict(iter(plain["sections"].groupby("pipeline_id")))
    for plan in plans:
        variants = [
            study.planner.checked_variant(
                plan.mode_measures(mode) + plan.everywhere(bundle), {plan.id: cuts_km[plan.id]}
            )
            for mode in plan.modes
            for bundle in plan.rates
        ]
        rates = np.array(trial_rates(variants, base.__getitem__, study.values)).reshape(
            len(plan.modes), len(plan.rates), -1
        )
        for i, section in enumerate(rows(sections[plan.id].sort_values("section"))):
            ratios = np.divide(rates[:, :, i], rates[:, :1, i], out=np.ones(rates.shape[:2]), where=rates[:, :1, i] > 0)
            sites[plan.id, section.section] = Site(section.from_km, section.to_km, ratios)
    return sites
