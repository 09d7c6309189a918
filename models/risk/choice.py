"""The cheapest choice of one option for each site that keeps some sums within their limits.

Sites belong to lines, and each option is open only under one of its line's modes, such as a lower pressure.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from pipeqra.models.quantities import Array, Indices

NEAR_ENOUGH = 1.01
"""A limit that cannot be met is approached to within this ratio of the best that can be done."""
PATIENCE_S = 10.0


@dataclass(frozen=True)
class Problem:
    """The unknowns are 0 or 1. `ties` x = `tie_values` makes them a valid choice; `loads` x ≤ `rooms` meets the limits.

    Loads and rooms are in units of their limits. Rows of one `subject` are the points or the N of one verdict.
    """

    costs: Array
    ties: sparse.csr_array
    tie_values: Array
    loads: sparse.csr_array
    rooms: Array
    subjects: Indices


def cheapest(problem: Problem) -> tuple[Indices, bool]:
    """The unknowns that are 1, and whether they are proved cheapest. Limits that cannot be met are come nearest to."""
    links = abs(sparse.vstack([problem.ties, problem.loads], format="csr"))
    blocks: list[list[sparse.csr_array | None]] = [[None, links.T.tocsr()], [links, None]]
    _, labels = connected_components(sparse.block_array(blocks), directed=False)
    count, tie_count = problem.costs.size, problem.tie_values.size
    chosen, is_proved = [np.empty(0, dtype=np.intp)], True
    for label in np.unique(labels[:count]):
        columns, ties, loads = (np.flatnonzero(part == label) for part in np.split(labels, [count, count + tie_count]))
        part = Problem(
            problem.costs[columns],
            problem.ties[ties][:, columns],
            problem.tie_values[ties],
            problem.loads[loads][:, columns],
            problem.rooms[loads],
            np.unique(problem.subjects[loads], return_inverse=True)[1],
        )
        x, is_optimal = _solve(part)
        chosen.append(columns[x > 0.5])
        is_proved &= is_optimal
    return np.concatenate(chosen), is_proved


def _solve(problem: Problem) -> tuple[Array, bool]:
    x, _ = _lazily(problem, problem.rooms, is_elastic=True)
    excess = np.zeros(problem.subjects.max(initial=-1) + 1)
    np.maximum.at(excess, problem.subjects, problem.loads @ x - problem.rooms)
    allowed = np.where(excess > 1e-9, (1 + excess) * NEAR_ENOUGH - 1, 0)
    cheaper, is_optimal = _lazily(problem, problem.rooms + allowed[problem.subjects], is_elastic=False)
    return (cheaper, is_optimal) if cheaper.size else (x, False)


def _lazily(problem: Problem, rooms: Array, is_elastic: bool) -> tuple[Array, bool]:
    """Minimise the cost, or else the subjects' excess. Rows join the program only once they are broken."""
    count, slacks = problem.costs.size, (problem.subjects.max(initial=-1) + 1) * is_elastic
    # Each subject's excess counts by its share of that subject's greatest load, so that no one of them drowns the rest.
    scales = np.ones(problem.subjects.max(initial=-1) + 1)
    np.maximum.at(scales, problem.subjects, problem.loads.max(axis=1).toarray().ravel() if rooms.size else [])
    objective = (
        np.r_[np.zeros(count), np.ones(slacks)] if is_elastic else problem.costs / max(problem.costs.max(), 1e-300)
    )
    give = sparse.csr_array(
        (-scales[problem.subjects], (np.arange(rooms.size), problem.subjects)), shape=(rooms.size, scales.size)
    )
    loads = sparse.hstack([problem.loads, give[:, :slacks]], format="csr")
    ties = sparse.hstack([problem.ties, sparse.csr_array((problem.tie_values.size, slacks))], format="csr")
    integrality, active = np.r_[np.ones(count), np.zeros(slacks)], np.zeros(rooms.size, dtype=bool)
    while True:
        constraints = [LinearConstraint(ties, problem.tie_values, problem.tie_values)]
        constraints += [LinearConstraint(loads[active], -np.inf, rooms[active])] if active.any() else []
        bounds = Bounds(0, np.where(integrality, 1, np.inf))
        found = milp(
            objective,
            constraints=constraints,
            integrality=integrality,
            bounds=bounds,
            options={"time_limit": PATIENCE_S, "mip_rel_gap": 1e-6},
        )
        if found.x is None:
            return np.empty(0), False
        over = np.where(active, 0, loads @ found.x - rooms)
        if over.max(initial=0) <= 1e-9:
            return found.x[:count].round(), found.status == 0
        for subject in np.unique(problem.subjects[over > 1e-9]):
            own = np.flatnonzero((problem.subjects == subject) & (over > 1e-9))
            active[own[np.argsort(-over[own])[:: max(own.size // 4, 1)]]] = True
