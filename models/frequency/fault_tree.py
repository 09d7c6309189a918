"""Fault trees, solved exactly by a binary decision diagram, so that an event may feed any number of gates.

A diagram's size depends on the order of its events, at worst exponentially. So several orders are tried, each for a
bounded number of steps. Minimal cut sets are counted in a second diagram before any is listed.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

NEVER, ALWAYS = 0, 1
MOST_CUT_SETS = 20_000
"""More are of no use to a reader."""
STEPS = (20_000, 400_000)
"""Every order is tried for the first number of steps, and then for the second, which takes about a second."""


class TooTangledError(ValueError):
    """No order that was tried gives a diagram of a bearable size."""


@dataclass(frozen=True)
class Gate:
    """Occurs when at least `needed` of its inputs do: 1 for OR, all of them for AND."""

    needed: int
    inputs: Sequence[str]


class FaultTree:
    """Basic events are independent. The gates must form no cycle."""

    def __init__(self, top: str, gates: Mapping[str, Gate], probabilities: Mapping[str, float]) -> None:
        self._probabilities = probabilities
        for steps, events in product(STEPS, _orders(top, gates)):
            with suppress(TooTangledError):
                diagram = _Diagram(len(events), steps)
                self._top = diagram.of_tree(top, gates, events)
                self._cuts = diagram.minimal_sets(self._top)
                self._events, self._nodes = events, diagram.nodes
                break
        else:
            raise TooTangledError(f"the fault tree of {top!r} cannot be solved in {STEPS[-1]} steps")
        self._counts = [0, 1]
        for _, without, with_it in self._nodes[2:]:
            self._counts.append(self._counts[without] + self._counts[with_it])

    @property
    def cut_set_count(self) -> int:
        return self._counts[self._cuts]

    def probability(self) -> float:
        chances = [0.0, 1.0]
        for event, without, with_it in self._nodes[2 : self._top + 1]:
            p = self._probabilities[self._events[event]]
            chances.append((1 - p) * chances[without] + p * chances[with_it])
        return chances[self._top]

    def minimal_cut_sets(self, most: int) -> list[frozenset[str]] | None:
        """The smallest sets of events that bring the top about; None if there are more than `most`."""
        if self.cut_set_count > most:
            return None
        found: list[frozenset[str]] = []
        paths: list[tuple[int, tuple[str, ...]]] = [(self._cuts, ())]
        while paths:
            node, chosen = paths.pop()
            if node == ALWAYS:
                found.append(frozenset(chosen))
            elif node != NEVER:
                event, without, with_it = self._nodes[node]
                paths += [(with_it, (*chosen, self._events[event])), (without, chosen)]
        return found


def _orders(top: str, gates: Mapping[str, Gate]) -> list[tuple[str, ...]]:
    """Events that meet in a gate should be near each other: depth first from either side, or the small gates first."""

    def events_under(name: str, side: int = 1) -> tuple[str, ...]:
        return tuple(node for node in _walk(name, gates, side) if node not in gates)

    small_first = sorted((events_under(name) for name in _walk(top, gates) if name in gates), key=len)
    grouped = tuple(dict.fromkeys(event for events in (*small_first, events_under(top)) for event in events))
    return list(dict.fromkeys([events_under(top), grouped, events_under(top, -1)]))


def _walk(top: str, gates: Mapping[str, Gate], side: int = 1) -> Iterator[str]:
    """Every node under the top once, depth first, a gate after its inputs."""
    seen: set[str] = set()
    waiting = [(top, False)]
    while waiting:
        name, is_done = waiting.pop()
        if is_done:
            yield name
        elif name not in seen:
            seen.add(name)
            inputs = gates[name].inputs if name in gates else ()
            waiting += [(name, True), *((source, False) for source in inputs[::-side])]


class _Diagram:
    """A node is (its event's place in the order, the node if that does not occur, the node if it does).

    It stands for a condition; or, among the minimal sets, for a family of sets, one for each path to ALWAYS.
    """

    def __init__(self, event_count: int, most_steps: int) -> None:
        self.nodes = [(event_count, NEVER, NEVER), (event_count, ALWAYS, ALWAYS)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._known: dict[tuple[int, ...], int] = {}
        self._most_steps = most_steps

    def of_tree(self, top: str, gates: Mapping[str, Gate], events: Iterable[str]) -> int:
        built = {name: self._node(place, NEVER, ALWAYS) for place, name in enumerate(events)}
        for name in (name for name in _walk(top, gates) if name in gates):
            needed, inputs = gates[name].needed, [built[source] for source in gates[name].inputs]
            at_least = [ALWAYS] + [NEVER] * needed
            for taken, node in enumerate(sorted(inputs, key=lambda node: -self.nodes[node][0]), 1):
                # Only the counts from which the inputs that remain can still reach `needed`.
                for k in range(min(needed, taken), max(0, needed - (len(inputs) - taken) - 1), -1):
                    at_least[k] = self._choice(node, at_least[k - 1], at_least[k])
            built[name] = at_least[needed]
        return built[top]

    def minimal_sets(self, node: int) -> int:
        """The tree is monotone, so a set is minimal with an event unless the rest of it is minimal without."""
        if node <= ALWAYS:
            return node
        if (known := self._known.get((node,))) is not None:
            return known
        event, without, with_it = self.nodes[node]
        spare = self.minimal_sets(without)
        needing = self._difference(self.minimal_sets(with_it), spare)
        return self._step((node,), self._family(event, spare, needing))

    def _choice(self, test: int, then: int, otherwise: int) -> int:
        if test <= ALWAYS or then == otherwise:
            return otherwise if test == NEVER else then
        if then == ALWAYS and otherwise == NEVER:
            return test
        if (known := self._known.get(key := (test, then, otherwise))) is not None:
            return known
        event = min(self.nodes[test][0], self.nodes[then][0], self.nodes[otherwise][0])
        a, b, c = self._sides(test, event), self._sides(then, event), self._sides(otherwise, event)
        without, with_it = self._choice(a[0], b[0], c[0]), self._choice(a[1], b[1], c[1])
        return self._step(key, without if without == with_it else self._node(event, without, with_it))

    def _sides(self, node: int, event: int) -> tuple[int, int]:
        own, without, with_it = self.nodes[node]
        return (without, with_it) if own == event else (node, node)

    def _difference(self, sets: int, removed: int) -> int:
        if NEVER in (sets, removed) or sets == removed:
            return NEVER if sets == removed else sets
        if (known := self._known.get(key := (sets, removed))) is not None:
            return known
        event = min(self.nodes[sets][0], self.nodes[removed][0])
        a, b = (self.nodes[node][1:] if self.nodes[node][0] == event else (node, NEVER) for node in key)
        return self._step(key, self._family(event, self._difference(a[0], b[0]), self._difference(a[1], b[1])))

    def _family(self, event: int, without: int, with_it: int) -> int:
        return without if with_it == NEVER else self._node(event, without, with_it)

    def _node(self, event: int, without: int, with_it: int) -> int:
        number = self._numbers.setdefault((event, without, with_it), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((event, without, with_it))
        return number

    def _step(self, key: tuple[int, ...], result: int) -> int:
        if len(self._known) >= self._most_steps:
            raise TooTangledError
        self._known[key] = result
        return result
