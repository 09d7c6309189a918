"""One route from the parts of a line, in whatever order and direction a GIS left them."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from pipeqra.models.geometry.geodesy import Route, earth_centred_m, edge_lengths_m
from pipeqra.models.quantities import Array
from pipeqra.study.pipes.parts import MEND_M, continuation, without_copies

JOIN_M = 1.0
"""Ends this close are one point."""
SAME_VERTEX_M = 1e-3


@dataclass(frozen=True)
class JoinedRoute:
    """`parts` are unbroken; `gaps_m` are the distances between them. A vertex with no Z has a height of NaN."""

    route: Route
    parts: list[Array]
    gaps_m: list[float]
    part_count: int
    was_reordered: bool
    heights_m: Array
    copies: int = 0
    strings: tuple[tuple[int, int], ...] = ()
    mended_m: tuple[float, ...] = ()


def join(geometry: shapely.Geometry) -> JoinedRoute | None:
    """The route of a line in degrees, or None if it has no length."""
    given = [_distinct(shapely.get_coordinates(part, include_z=True)) for part in shapely.get_parts(geometry)]
    given = [part for part in given if len(part) > 1]
    if not given:
        return None
    count, mended_m = len(given), []
    given, strings = without_copies(given)
    order = _order([part[:, :2] for part in given])
    runs: list[list[Array]] = []
    gaps_m = []
    for number, is_reversed in order:
        part = given[number][::-1] if is_reversed else given[number]
        gap_m = float(edge_lengths_m(np.array([runs[-1][-1][-1, :2], part[0, :2]]))[0]) if runs else np.inf
        if (
            JOIN_M < gap_m <= MEND_M
            and (rest := continuation(_distinct(np.concatenate(runs[-1][-2:])), part)) is not None
        ):
            part = rest
            mended_m.append(gap_m)
        elif gap_m > JOIN_M:
            gaps_m.append(gap_m)
            runs.append([])
        runs[-1].append(part)
    parts = [_distinct(np.concatenate(run)) for run in runs]
    heights_m, parts = np.concatenate(parts)[:, 2], [part[:, :2] for part in parts]
    steps_m = np.concatenate([np.r_[0.0, edge_lengths_m(part)] for part in parts])
    route = Route(np.cumsum(steps_m), np.concatenate(parts))
    was_reordered = order != [(i, False) for i in range(len(given))]
    return JoinedRoute(
        route,
        parts,
        gaps_m[1:],
        len(given),
        was_reordered,
        heights_m,
        count - len(given),
        tuple(strings),
        tuple(mended_m),
    )


def _distinct(degrees: Array) -> Array:
    return degrees[np.r_[True, edge_lengths_m(degrees[:, :2]) > SAME_VERTEX_M]] if len(degrees) > 1 else degrees


def _order(parts: list[Array]) -> list[tuple[int, bool]]:
    """Each part's number and whether it is reversed, along the chain that links the nearest ends first.

    The chain starts at the file's first vertex if that is one of its ends, and otherwise runs the way that most of
    its length was drawn. End 2i is the start of part i, and 2i + 1 its end.
    """
    if len(parts) == 1:
        return [(0, False)]
    from scipy.cluster.hierarchy import DisjointSet  # slow to import, and seldom needed

    ends = earth_centred_m(*np.array([part[i] for part in parts for i in (0, -1)]).T)
    partner: dict[int, int] = {}
    chains = DisjointSet(range(len(parts)))
    radius_m = JOIN_M
    while chains.n_subsets > 1:
        free = np.array([end for end in range(len(ends)) if end not in partner])
        pairs = free[KDTree(ends[free]).query_pairs(radius_m, output_type="ndarray")]
        distances_m = np.linalg.norm(ends[pairs[:, 0]] - ends[pairs[:, 1]], axis=1).round(3)
        for a, b in pairs[np.lexsort((pairs[:, 0], pairs[:, 1] - pairs[:, 0], distances_m))].tolist():
            if a not in partner and b not in partner and chains.merge(a // 2, b // 2):
                partner[a], partner[b] = b, a
        radius_m *= 4
    end = min(end for end in range(len(ends)) if end not in partner)
    starts_at_first_vertex = end == 0
    order = [(end // 2, bool(end % 2))]
    while end ^ 1 in partner:
        end = partner[end ^ 1]
        order.append((end // 2, bool(end % 2)))
    backward_m = sum(edge_lengths_m(parts[i]).sum() * (1 if is_reversed else -1) for i, is_reversed in order)
    if backward_m > 0 and not starts_at_first_vertex:
        return [(i, not is_reversed) for i, is_reversed in reversed(order)]
    return order
