"""How many people are where, and for how much of the time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeqra.models.quantities import Array

HOURS_PER_YEAR = 8760.0


def disc_radius_m(population: Array, density_per_m2: float) -> Array:
    return np.sqrt(population / (np.pi * density_per_m2))


@dataclass(frozen=True)
class Occupancy:
    """A place is occupied for a share of all time, `presence`, which is spent first when it is fuller.

    The vulnerability is the share of its people who are exposed. The rest die only where no shelter helps.
    """

    presence: float
    day_share: float
    day_people: float
    night_people: float
    day_vulnerability: float
    night_vulnerability: float

    def layers(self) -> list[tuple[float, float]]:
        """(share of time, exposed people) such that those present at any moment are the sum of the lasting layers."""
        return [(share, exposed) for share, exposed, _ in self.sheltered_layers() if exposed]

    def sheltered_layers(self) -> list[tuple[float, float, float]]:
        """The same with the sheltered people too. Every layer starts with the day, so one may be negative."""
        day, night = np.array(self.periods())
        if tuple(night) <= tuple(day) and self.presence <= self.day_share:
            layers = [(self.presence, day)]
        elif tuple(night) <= tuple(day) or self.presence == 1:
            layers = [(self.presence, night), (self.day_share, day - night)]
        else:
            by_day = max(self.presence - (1 - self.day_share), 0)
            layers = [(self.day_share + self.presence - by_day, night), (self.day_share, -night), (by_day, day)]
        return [(share, people[0], people[1]) for share, people in layers if self.presence and share and people.any()]

    def periods(self) -> list[tuple[float, float]]:
        """The exposed and the sheltered people, by day and by night."""
        own = (self.day_people, self.day_vulnerability), (self.night_people, self.night_vulnerability)
        return [(people * vulnerability, people * (1 - vulnerability)) for people, vulnerability in own]

    @property
    def personal_exposure(self) -> float:
        """Individual risk over potential risk, for someone who is there whenever anyone is, where shelter helps."""
        return sum(share * vulnerability for share, vulnerability in self._stays)

    @property
    def personal_shelter(self) -> float:
        """The share of all time that the same person spends in shelter there."""
        return sum(share * (1 - vulnerability) for share, vulnerability in self._stays)

    @cached_property
    def _stays(self) -> list[tuple[float, float]]:
        """(share of time, vulnerability) in each period in which anyone is there, the more vulnerable one first."""
        is_probe = not (self.day_people or self.night_people)
        periods = [(self.day_vulnerability, self.day_share, self.day_people)]
        periods.append((self.night_vulnerability, 1 - self.day_share, self.night_people))
        stays, left = [], self.presence
        for vulnerability, share, people in sorted(periods, reverse=True):
            if people or is_probe:
                stays.append((min(left, share), vulnerability))
                left -= stays[-1][0]
        return stays


@dataclass(frozen=True)
class Traffic:
    """Vehicles or trains that pass along a way. A road's vehicles have no `unit_length_m`: they are spread evenly."""

    units_per_s: float
    speed_m_s: float
    people_per_unit: float
    unit_length_m: float

    def present(self, covered_m: Array) -> tuple[Array, Array]:
        """For a zone that covers some length: the share of time that people are in it, and their number a metre.

        The product is ω·people/v whatever the length, as in the standard. But a train is all there or not at all, so
        it makes an accident rarer and larger.
        """
        mean_per_m = self.units_per_s * self.people_per_unit / self.speed_m_s
        if not self.unit_length_m:
            return np.ones(covered_m.size), np.full(covered_m.size, mean_per_m)
        share = np.minimum(self.units_per_s * np.maximum(covered_m, self.unit_length_m) / self.speed_m_s, 1)
        return share, mean_per_m / share

    def traveller_risk(self, collective_per_year: float, trips_per_year: float) -> float:
        """∫ R dl/v on each trip: the collective risk, shared among all the journeys of a year."""
        return collective_per_year * trips_per_year / (self.units_per_s * self.people_per_unit * HOURS_PER_YEAR * 3600)
