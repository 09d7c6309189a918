"""Transient isothermal flow in a network of pipes that empties through open ends.

With g the mass flux, u = g/ρ and c² = Z·R·T, each link obeys

    ∂g/∂t − 2u·∂ρ/∂t + (c² − u²)·∂ρ/∂x + f·g·|g|/(2ρd) = 0,

which is the momentum equation with its convection rewritten by continuity. Densities sit at the nodes and flows on the
links. Steps are implicit, so they can grow with the time since the last event: seconds and hours cost alike.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from pipeqra.models.quantities import Array, Flags, Indices

MOST_ITERATIONS, SETTLED = 6, 0.05
"""A step is made linear again until no density changes by more than this share."""
FIRST_STEP_S = 0.002
LATE_S, LATE_GROWTH = 300.0, 3.0
"""Later flow harms no more people, so its steps grow this many times as fast."""
EMPTYING_SPAN = 15.0
"""A short pipe empties with a time constant of about V/(A·c). For this many of those, its steps stop growing."""
LONGEST_S = 1e7
TAIL_SHARE = 1e-4
"""A run ends when the flow, kept up for as long again, would add this share to what has escaped."""
EXIT_STIFFNESS = 20.0
"""An end that is no longer choked passes A·c·(ρ − ρ_outside) times this, which holds it near the outside pressure."""


class Network(NamedTuple):
    """Nodes, the links between them, and the open ends. Neighbours should have near numbers, or rising ones in a tree.

    `resistance` is f·L/d, or a fitting's loss coefficient. Only a link that `is_pipe` carries momentum along.
    """

    volume_m3: Array
    density_kg_m3: Array
    feed_kg_s: Array
    feed_end_s: Array
    tail: Indices
    head: Indices
    length_m: Array
    area_m2: Array
    resistance: Array
    is_pipe: Array
    closing_s: Array
    exits: Indices
    exit_area_m2: Array


class History(NamedTuple):
    """The flow from each open end during the step that ends at each time, and the gas left at the last."""

    time_s: Array
    flow_kg_s: Array
    remaining_kg: float

    def released_kg(self) -> Array:
        return np.asarray(np.diff(self.time_s, prepend=0.0) @ self.flow_kg_s)


def blowdown(
    network: Network,
    sound_m_s: float,
    outside_kg_m3: float,
    growth: float,
    events: Sequence[tuple[float, float]] | None = None,
    one_way: Flags | None = None,
) -> History:
    """From rest until the flow has died away. A step is `growth` times the time since the last event.

    An event is the time at which something shuts, and the time that the news takes to reach an open end. A link that
    is `one_way` lets no gas pass from its tail to its head.
    """
    if events is None:
        events = [(time_s, min(time_s, 100.0) / 10) for time_s in {*network.closing_s, *network.feed_end_s}]
    own = tuple(sorted({event for event in events if 0 < event[0] < LONGEST_S}))
    vessel_s = network.volume_m3.sum() / network.exit_area_m2.sum() / sound_m_s
    time_s = _times_s(growth, own, float(vessel_s))
    checks = np.zeros(network.tail.size, dtype=bool) if one_way is None else one_way
    flow_kg_s, density = _march(network, checks, time_s, own[-1][0] if own else 0.0, sound_m_s, outside_kg_m3)
    if not (np.isfinite(flow_kg_s).all() and density.min() > 0):
        raise ArithmeticError("the outflow solver diverged")
    return History(time_s[1 : len(flow_kg_s) + 1], flow_kg_s, float(density @ network.volume_m3))


def _times_s(growth: float, events: tuple[tuple[float, float], ...], vessel_s: float) -> Array:
    """An event that comes before the break can have heard of it leaves the steps as they are."""
    felt = [(time_s, max(delay_s, min(time_s, 100.0) / 10)) for time_s, delay_s in events if time_s > delay_s]
    return _steps_s(growth, np.array([(0.0, FIRST_STEP_S / growth), *felt, (LONGEST_S, 0.0)]), vessel_s)


@njit(cache=True, nogil=True)
def _steps_s(growth: float, events: Array, vessel_s: float) -> Array:
    times_s, now, since_s = [0.0], 0.0, 0.0
    for number in range(len(events) - 1):
        since_s = min(since_s, events[number, 1]) if number else events[0, 1]
        while now < events[number + 1, 0]:
            step_s = growth * since_s * (LATE_GROWTH if now > LATE_S else 1.0)
            if now < min(EMPTYING_SPAN * vessel_s, LATE_S):
                step_s = min(step_s, growth * vessel_s)
            now, since_s = min(now + step_s, events[number + 1, 0]), since_s + step_s
            times_s.append(now)
    return np.array(times_s)


@njit(cache=True, nogil=True)
def _elimination(nodes: int, tail: Indices, head: Indices) -> tuple[Indices, Indices, Indices, Indices]:
    """The plan of Gauss's elimination from the last node to the first, which in a tree fills nothing in.

    The matrix is a vector: its diagonal, then for each pair of a node i and a lower neighbour j the entries (i, j) and
    (j, i). Returns each node's first pair, each pair's neighbour, the entry that each product of two pairs changes,
    and the entries (tail, head) and (head, tail) of each link.
    """
    entry = np.zeros((nodes, nodes), dtype=np.int32)
    for k in range(tail.size):
        entry[tail[k], head[k]] = entry[head[k], tail[k]] = 1
    counts, own = np.zeros(nodes, dtype=np.intp), np.empty(nodes, dtype=np.intp)
    for i in range(nodes - 1, -1, -1):
        for j in range(i):
            if entry[i, j]:
                own[counts[i]] = j
                counts[i] += 1
        for a in range(counts[i]):
            for b in range(a):
                entry[own[a], own[b]] = 1
    firsts, neighbours = np.zeros(nodes + 1, dtype=np.intp), np.empty(counts.sum(), dtype=np.intp)
    for i in range(nodes):
        pair, entry[i, i] = firsts[i], i
        for j in range(i):
            if entry[i, j]:
                neighbours[pair], entry[i, j], entry[j, i] = j, nodes + 2 * pair, nodes + 2 * pair + 1
                pair += 1
        firsts[i + 1] = pair
    changed, count = np.empty((counts * counts).sum(), dtype=np.intp), 0
    for i in range(nodes - 1, -1, -1):
        for a in range(firsts[i], firsts[i + 1]):
            for b in range(firsts[i], firsts[i + 1]):
                changed[count] = entry[neighbours[a], neighbours[b]]
                count += 1
    of_links = np.empty((tail.size, 2), dtype=np.intp)
    for k in range(tail.size):
        of_links[k, 0], of_links[k, 1] = entry[tail[k], head[k]], entry[head[k], tail[k]]
    return firsts, neighbours, changed, of_links


@njit(cache=True, nogil=True, error_model="numpy")
def _solve(matrix: Array, x: Array, firsts: Indices, neighbours: Indices, changed: Indices) -> None:
    """In place; `x` enters as the right side."""
    nodes, count = x.size, 0
    for i in range(nodes - 1, -1, -1):
        matrix[i] = 1 / matrix[i]
        for a in range(firsts[i], firsts[i + 1]):
            factor = matrix[nodes + 2 * a + 1] * matrix[i]
            x[neighbours[a]] -= factor * x[i]
            for b in range(firsts[i], firsts[i + 1]):
                matrix[changed[count]] -= factor * matrix[nodes + 2 * b]
                count += 1
    for i in range(nodes):
        for a in range(firsts[i], firsts[i + 1]):
            x[i] -= matrix[nodes + 2 * a] * x[neighbours[a]]
        x[i] *= matrix[i]


@njit(cache=True, nogil=True, error_model="numpy")
def _march(
    net: Network, one_way: Flags, time_s: Array, last_event_s: float, c: float, outside: float
) -> tuple[Array, Array]:
    nodes, links, tail, head, area = net.volume_m3.size, net.tail.size, net.tail, net.head, net.area_m2
    firsts, neighbours, changed, entries = _elimination(nodes, tail, head)
    per_m, friction = 1 / net.length_m, net.resistance / (2 * net.length_m)
    rho, old_rho, flux, old_flux = net.density_kg_m3.copy(), np.empty(nodes), np.zeros(links), np.empty(links)
    matrix, right, law = np.empty(nodes + 2 * neighbours.size), np.empty(nodes), np.empty((links, 3))
    out, exit_law, released = np.zeros((time_s.size - 1, net.exits.size)), np.empty((net.exits.size, 2)), 0.0
    for step in range(time_s.size - 1):
        now, rate = time_s[step + 1], 1 / (time_s[step + 1] - time_s[step])
        for i in range(nodes):
            old_rho[i] = rho[i]
        for k in range(links):
            old_flux[k] = flux[k]
        for _ in range(MOST_ITERATIONS):
            matrix[nodes:] = 0.0
            for i in range(nodes):
                matrix[i] = net.volume_m3[i] * rate
                fed = min(max((net.feed_end_s[i] - time_s[step]) * rate, 0.0), 1.0)
                right[i] = matrix[i] * old_rho[i] + net.feed_kg_s[i] * fed
            for k in range(links):
                # The link's flux is made linear in its two densities: base + push·ρ_tail − pull·ρ_head.
                i, j = tail[k], head[k]
                base = push = pull = 0.0
                if now <= net.closing_s[k] and not (one_way[k] and flux[k] >= 0 and rho[i] >= rho[j]):
                    speed = flux[k] / max((rho[i] + rho[j]) / 2, outside / 2)
                    u, drag = net.is_pipe[k] * min(max(speed, -0.99 * c), 0.99 * c), friction[k] * abs(speed)
                    spring, scale = (c * c - u * u) * per_m[k], 1 / (rate + 2 * drag)
                    base = scale * (rate * (old_flux[k] - u * (old_rho[i] + old_rho[j])) + drag * flux[k])
                    push, pull = scale * (spring + u * rate), scale * (spring - u * rate)
                law[k, 0], law[k, 1], law[k, 2] = base, push, pull
                matrix[i] += area[k] * push
                matrix[j] += area[k] * pull
                matrix[entries[k, 0]] -= area[k] * pull
                matrix[entries[k, 1]] -= area[k] * push
                right[i] -= area[k] * base
                right[j] += area[k] * base
            for e in range(net.exits.size):
                i, slope, offset = net.exits[e], net.exit_area_m2[e] * c, 0.0
                if EXIT_STIFFNESS * (rho[i] - outside) < rho[i]:
                    slope, offset = EXIT_STIFFNESS * slope, EXIT_STIFFNESS * slope * outside
                exit_law[e, 0], exit_law[e, 1] = slope, offset
                matrix[i] += slope
                right[i] += offset
            _solve(matrix, right, firsts, neighbours, changed)
            is_settled = True
            for i in range(nodes):
                is_settled &= abs(right[i] - rho[i]) < SETTLED * rho[i]
                rho[i] = right[i]
            for k in range(links):
                flux[k] = law[k, 0] + law[k, 1] * rho[tail[k]] - law[k, 2] * rho[head[k]]
            if is_settled:
                break
        moving = 0.0
        for e in range(net.exits.size):
            out[step, e] = exit_law[e, 0] * rho[net.exits[e]] - exit_law[e, 1]
            moving += abs(out[step, e])
            released += out[step, e] / rate
        if now > last_event_s and moving * now < TAIL_SHARE * released:
            return out[: step + 1], rho
    return out, rho
