"""What the footprints of accidents along a line do to an area, or to some points."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pipeqra.models.footprints.footprint import Footprint, Table
from pipeqra.models.footprints.lookup import deviates_at, integrate_over_area
from pipeqra.models.geometry.breaks import Breaks, Encounter
from pipeqra.models.geometry.outlines import Outlines
from pipeqra.models.groups import counted, runs
from pipeqra.models.quantities import Array, Indices

Measure = Callable[[Footprint, Encounter], Array]
"""Some rows of figures, with a column for each row of the encounter."""

CERTAIN = 0.99
"""The standard's zone of 100% lethality is taken to end here."""


class Span(NamedTuple):
    """A footprint's part in a scenario over a stretch. At any chainage the weights of a scenario sum to 1."""

    scenario: str
    start_m: float
    end_m: float
    footprint: Footprint
    start_weight: float
    end_weight: float
    duration_s: float = 0.0


class Spans:
    """The spans of one segment. An oil line on hills has thousands, so they are worked on as arrays."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self.all, scenarios, footprints = spans, dict[str, int](), dict[Footprint, int]()
        ends = [(span.start_m, span.end_m, span.start_weight, span.end_weight) for span in spans]
        self._starts_m, self._ends_m, self._start_weights, self._end_weights = np.array(ends).reshape(-1, 4).T
        self._scenario = np.array(
            [scenarios.setdefault(span.scenario, len(scenarios)) for span in spans], dtype=np.intp
        )
        self._kind = np.array([footprints.setdefault(span.footprint, len(footprints)) for span in spans], dtype=np.intp)
        self._scenarios, self._footprints = list(scenarios), list(footprints)
        self.radii_m = self.of_footprints(lambda footprint: footprint.radius_m)
        self.reach_m = float(self.radii_m.max(initial=0))

    def of_footprints(self, figure: Callable[[Footprint], float]) -> Array:
        """A figure for each span."""
        return np.asarray(np.array(list(map(figure, self._footprints)), dtype=float)[self._kind])

    def highest(self, values: Array, low_m: float, high_m: float) -> float:
        """Of a value for each span, the highest on a stretch."""
        return float(values[(self._starts_m <= high_m) & (self._ends_m > low_m)].max(initial=0))

    def envelope(self, values: Array) -> tuple[Array, Array]:
        """The chainages at which spans end and, between each and the next, the highest of a value for each span."""
        knots_m = np.union1d(self._starts_m, self._ends_m)
        firsts, ends = np.searchsorted(knots_m, [self._starts_m, self._ends_m])
        span, place = counted(ends - firsts)
        highest = np.zeros(knots_m.size - 1)
        np.maximum.at(highest, firsts[span] + place, values[span])
        return knots_m, highest

    def reaching(self, chainage_m: Array, distances_m: Array) -> Iterator[tuple[Span, Indices, Array]]:
        """Each span with those of some rising chainages that lie on it and are within its reach, and its weights."""
        spans, rows, weights = self._pairs(chainage_m, distances_m)
        for own in runs(spans):
            yield self.all[spans[own.start]], rows[own], weights[own]

    def measured(self, breaks: Breaks, meeting: Encounter, measure: Measure) -> dict[str, Array]:
        """For each scenario that reaches it, a measure at each row of an encounter."""
        order = np.argsort(meeting.breaks, kind="stable")
        spans, rows, weights = self._pairs(breaks.chainage_m(meeting.breaks[order]), meeting.distances_m[order])
        if not spans.size:
            return {}
        rows, kinds, scenarios = order[rows], self._kind[spans], self._scenario[spans]
        found = [measure(self._footprints[kinds[own.start]], meeting.take(rows[own])) for own in runs(kinds)]
        cells, size = scenarios * order.size + rows, len(self._scenarios) * order.size
        sums = [np.bincount(cells, weights * row, size) for row in np.concatenate(found, axis=1)]
        totals = np.array(sums, dtype=float).reshape(len(sums), -1, order.size)
        return {self._scenarios[number]: totals[:, number] for number in np.flatnonzero(np.bincount(scenarios))}

    def _pairs(self, chainage_m: Array, distances_m: Array) -> tuple[Indices, Indices, Array]:
        """Each span and row that it reaches, with the weight there; footprint by footprint, and span by span."""
        firsts, ends = np.searchsorted(chainage_m, [self._starts_m, self._ends_m])
        present = np.flatnonzero(ends > firsts)
        present = present[np.argsort(self._kind[present], kind="stable")]
        number, place = counted((ends - firsts)[present])
        spans, rows = present[number], firsts[present][number] + place
        is_near = distances_m[rows] < self.radii_m[spans]
        spans, rows = spans[is_near], rows[is_near]
        slopes = (self._end_weights - self._start_weights)[present] / (self._ends_m - self._starts_m)[present]
        passed_m = chainage_m[rows] - self._starts_m[spans]
        return spans, rows, self._start_weights[spans] + slopes[number[is_near]] * passed_m


def _over_area(outline: Outlines, tables: tuple[Table, Table], footprint: Footprint, meeting: Encounter) -> Array:
    """The tables are those of the footprint's shape."""
    slots = outline.slots(meeting.areas)
    edges = outline.edges, outline.offsets[slots], outline.offsets[slots + 1]
    areas_m2 = footprint.stretch * integrate_over_area(*edges, *tables, footprint.half_m, meeting.frames)
    return np.minimum(areas_m2, outline.areas_m2[slots])


def harmed_m2(outline: Outlines, zone_level: float) -> Measure:
    """The areas whose people are killed, and injured.

    Deaths = ∫ density × P(death); the injured are the survivors inside the zone of `zone_level`
    (СТО Газпром 2-2.3-351-2009, as presented by VNIIGAZ).
    """

    def measure(footprint: Footprint, meeting: Encounter) -> Array:
        tables = footprint.shape.running_integral_m, footprint.shape.injury_integral_m(zone_level)
        return _over_area(outline, tables, footprint, meeting)

    return measure


def with_unsheltered_m2(harmed: Measure, outline: Outlines) -> Measure:
    """A third row after a measure's two: the area on which no shelter helps."""

    def measure(footprint: Footprint, meeting: Encounter) -> Array:
        found, table = harmed(footprint, meeting), footprint.shape.unsheltered.running_integral_m
        return np.vstack([found, np.minimum(_over_area(outline, (table, table), footprint, meeting)[0], found[0])])

    return measure


def above_m2(outline: Outlines, low_deviate: float, high_deviate: float) -> Measure:
    """The areas above two levels of a footprint."""

    def measure(footprint: Footprint, meeting: Encounter) -> Array:
        tables = footprint.shape.above_integral_m(low_deviate), footprint.shape.above_integral_m(high_deviate)
        return _over_area(outline, tables, footprint, meeting)

    return measure


def simply_harmed_m2(outline: Outlines, zone_level: float, samples: Array | None) -> Measure:
    """The standard's simplified counts.

    On farmland and roads, half of those between the zones of 1% and 100% die. In a settlement, for which `samples`
    are points, those in the zone die at the mean of the highest and the lowest probability among them.
    """
    zones = above_m2(outline, float(ndtri(zone_level)), float(ndtri(CERTAIN)))

    def measure(footprint: Footprint, meeting: Encounter) -> Array:
        affected, certain = zones(footprint, meeting)
        killed = (affected + certain) / 2
        if samples is not None:
            source, point = np.divmod(np.arange(len(affected) * len(samples)), len(samples))
            found = deviates_at(samples, point, source, footprint.deviate, footprint.half_m, meeting.frames)
            chances = np.maximum(ndtr(found).reshape(len(affected), -1), zone_level)
            killed = affected * (chances.max(axis=1) + chances.min(axis=1)) / 2
        return np.array([killed, affected - killed])

    return measure
