"""What may be done: the sites, each line's modes, and the bundles of offers for a site."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from pipeqra.models.risk.dangerous_sections import Stretch, merge
from pipeqra.study.measures.reading import Offer
from pipeqra.study.pipes.measure import Measure

Bundle = tuple[Offer, ...]

OF_THE_LINE = ("pressure", "closure", "detection", "valve")
"""Kinds that are bought for a whole line. A valve is bought for both ends of each of its stretches."""
OF_THE_POOL = ("dyke", "trench")
"""Kinds bought by the site that change the consequences. The others bought so change only the rate."""


def bundles(offers: Sequence[Offer]) -> list[Bundle]:
    """Every way to take at most one offer of each kind, and of each scored factor. The first is to take none."""
    rivals: defaultdict[tuple[str, str | None], list[Offer | None]] = defaultdict(lambda: [None])
    for offer in offers:
        rivals["dyke" if offer.kind in OF_THE_POOL else offer.kind, offer.factor].append(offer)
    return [tuple(offer for offer in choice if offer) for choice in product(*rivals.values())]


@dataclass(frozen=True)
class LinePlan:
    """One line's stretches that count toward an exceeded limit, and the bundles that are open to it."""

    id: str
    length_km: float
    stretches: list[tuple[float, float]]
    cuts_km: list[float]
    modes: list[Bundle]
    pools: list[Bundle]
    rates: list[Bundle]

    @classmethod
    def of(
        cls, name: str, length_km: float, reach: list[tuple[float, float]], offers: list[Offer], piece_km: float
    ) -> "LinePlan":
        """Stretches are rounded outward to ten metres, and cut evenly into pieces."""
        rounded = [Stretch(np.floor(a * 100) * 10, min(np.ceil(b * 100) * 10, length_km * 1e3)) for a, b in reach]
        stretches = [(stretch.start_m / 1e3, stretch.end_m / 1e3) for stretch in merge(rounded)]
        inner = [
            km for a, b in stretches for km in np.linspace(a, b, int(np.ceil((b - a) / piece_km)) + 1)[1:-1].round(3)
        ]
        families = (
            [offer for offer in offers if offer.kind in OF_THE_LINE],
            [offer for offer in offers if offer.kind in OF_THE_POOL],
            [offer for offer in offers if offer.kind not in (*OF_THE_LINE, *OF_THE_POOL)],
        )
        return cls(name, length_km, stretches, sorted({*inner, *np.ravel(stretches)}), *map(bundles, families))

    def holds(self, from_km: float, to_km: float) -> bool:
        return any(a < (from_km + to_km) / 2 < b for a, b in self.stretches)

    def mode_measures(self, mode: Bundle) -> list[Measure]:
        ends_km = sorted({km for stretch in self.stretches for km in stretch})
        return [
            offer.on(self.id, *span)
            for offer in mode
            for span in ([(km, km) for km in ends_km] if offer.kind == "valve" else [(0.0, self.length_km)])
        ]

    def everywhere(self, bundle: Bundle) -> list[Measure]:
        return [offer.on(self.id, *stretch) for offer in bundle for stretch in self.stretches]


def joined(measures: Sequence[Measure]) -> list[Measure]:
    """Like measures on neighbouring sites become one, at the sum of their costs."""
    found: list[Measure] = []
    for m in sorted(measures, key=lambda m: (m.pipeline_id, m.kind, m.value or 0, m.factor or "", m.from_km)):
        last = found[-1] if found else None
        if (
            last
            and replace(last, from_km=m.from_km, to_km=m.to_km, cost_rub=m.cost_rub) == m
            and last.to_km == m.from_km
        ):
            found[-1] = replace(last, to_km=m.to_km, cost_rub=(last.cost_rub or 0) + (m.cost_rub or 0))
        else:
            found.append(m)
    return sorted(found, key=lambda m: (m.pipeline_id, m.from_km, m.kind))
