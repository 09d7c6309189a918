"""The integer program of one round of the search."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pipeqra.flows.advice.limits import Limit, Limits, Section
from pipeqra.flows.advice.options import Bundle, LinePlan
from pipeqra.flows.runtime.direct import World
from pipeqra.models.quantities import Array
from pipeqra.models.risk.choice import Problem, cheapest
from pipeqra.study.pipes.measure import Measure

AIM = 1 - 1e-6
"""Just short of a limit, so that the solver's tolerance cannot pass it."""


@dataclass(frozen=True)
class Site:
    """A section. `ratios` has its rate under each bundle over its rate with none, in a row for each mode."""

    from_km: float
    to_km: float
    ratios: Array


class Program:
    """An unknown for each mode of each line, and for each option of each site under each mode."""

    def __init__(
        self,
        plans: list[LinePlan],
        sites: Mapping[Section, Site],
        limits: Limits,
        trials: Mapping[tuple[int, int], World],
    ) -> None:
        self._limits = limits.all
        self._measures: list[list[Measure]] = []
        self._ties: list[tuple[list[int], list[float], float]] = []
        # For each section, its options: the unknown, the world whose consequences it has, and its ratio of rates.
        self._options: dict[Section, list[tuple[int, tuple[int, int], float]]] = {}
        self._loads = {key: limits.loads(world) for key, world in trials.items()}
        counting = {section for loads in self._loads.values() for own in loads for section in own}
        for plan in plans:
            modes = [self._unknown(plan.mode_measures(mode)) for mode in plan.modes]
            self._ties.append((modes, [1.0] * len(modes), 1.0))
            for section in sorted(key for key in counting if key[0] == plan.id):
                self._add_site(plan, section, sites[section], modes)

    def solve(self) -> tuple[list[Measure], bool, list[Limit]]:
        """The measures, whether they are proved cheapest, and the limits that they are expected to meet."""
        problem = self._problem()
        chosen, is_proved = cheapest(problem)
        x = np.zeros(len(self._measures))
        x[chosen] = 1
        failing = set(problem.subjects[problem.loads @ x > problem.rooms + 1e-6])
        expected = [limit for number, limit in enumerate(self._limits) if number not in failing]
        return [measure for unknown in chosen for measure in self._measures[unknown]], is_proved, expected

    def _unknown(self, measures: list[Measure]) -> int:
        self._measures.append(measures)
        return len(self._measures) - 1

    def _add_site(self, plan: LinePlan, section: Section, site: Site, modes: list[int]) -> None:
        def bought(bundle: Bundle) -> list[Measure]:
            return [offer.on(plan.id, site.from_km, site.to_km) for offer in bundle]

        is_open, options = plan.holds(site.from_km, site.to_km), self._options.setdefault(section, [])
        costs = np.array(
            [sum(m.cost_rub or 0 for m in bought(bundle)) for bundle in plan.rates[: None if is_open else 1]]
        )
        for m, mode in enumerate(modes):
            # A bundle is worth a place only if it lowers the rate below that of every cheaper one.
            order = np.lexsort((site.ratios[m, : costs.size], costs))
            ratios = site.ratios[m, order]
            worthy = order[np.r_[True, ratios[1:] < np.minimum.accumulate(ratios)[:-1] - 1e-12]]
            own = [
                (self._unknown(bought(pool + plan.rates[b])), (m, p), float(site.ratios[m, b]))
                for p, pool in enumerate(plan.pools[: None if is_open else 1])
                for b in worthy
            ]
            options += own
            self._ties.append(([mode, *(unknown for unknown, _, _ in own)], [-1.0] + [1.0] * len(own), 0.0))

    def _problem(self) -> Problem:
        count, blocks, rooms, subjects = len(self._measures), [], [], []
        for number, limit in enumerate(self._limits):
            by_world = {key: loads[number] for key, loads in self._loads.items()}
            sections = {section for own in by_world.values() for section in own}
            size = max((load.size for own in by_world.values() for load in own.values()), default=1)
            # Tanks cannot be changed, so what they add only takes up room.
            fixed = np.zeros(size)
            for section in by_world[0, 0].keys() - self._options.keys():
                fixed += by_world[0, 0][section]
            columns = {
                unknown: ratio * by_world[world][section]
                for section in sorted(sections & self._options.keys())
                for unknown, world, ratio in self._options[section]
                if section in by_world[world]
            }
            dense = np.array(list(columns.values())).reshape(-1, size).T
            # A row that cannot be broken is left out.
            most = fixed.copy()
            for section in sections & self._options.keys():
                most += np.max([own[section] for own in by_world.values() if section in own], axis=0)
            breakable = most > AIM / limit.margin
            row, column = np.nonzero(dense[breakable] > 1e-9)
            shape = int(breakable.sum()), count
            blocks.append(
                sparse.csr_array(
                    (dense[breakable][row, column], (row, np.array(list(columns), dtype=int)[column])), shape=shape
                )
            )
            rooms.append((AIM / limit.margin - fixed)[breakable])
            subjects.append(np.full(shape[0], number))
        ties = sparse.lil_array((len(self._ties), count))
        for row_number, (unknowns, weights, _) in enumerate(self._ties):
            ties[row_number, np.array(unknowns)] = np.array(weights)
        return Problem(
            np.array([sum(m.cost_rub or 0 for m in own) for own in self._measures], dtype=float),
            ties.tocsr(),
            np.array([value for _, _, value in self._ties]),
            sparse.vstack(blocks, format="csr"),
            np.concatenate(rooms),
            np.concatenate(subjects),
        )
