"""What the stages of gas lines, oil lines and tanks share about segments."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from pipeqra.tasks.rows.base import Record
from pipeqra.tasks.rows.lines import InputSection
from pipeqra.tasks.rows.results import Segment

SHORTEST_KM = 1e-6


class RatedSegment(Segment):
    """A row of rated_segments.sql."""

    accidents_per_year: float


def cut(sections: list[InputSection], cuts_km: Iterable[float]) -> Iterator[tuple[InputSection, float, float]]:
    """Each piece of a line's sections between cuts, with its section."""
    cuts_km = sorted(cuts_km)
    for section in sections:
        edges_km = [section.from_km]
        for km in cuts_km:
            if edges_km[-1] + SHORTEST_KM < km < section.to_km - SHORTEST_KM:
                edges_km.append(km)
        yield from ((section, low, high) for low, high in pairwise([*edges_km, section.to_km]))


def scenario_row(segment: RatedSegment, scenario: str, probability: float) -> Record:
    frequency = segment.accidents_per_year * probability
    return {**segment._asdict(), "scenario": scenario, "probability": probability, "frequency_per_year": frequency}
