"""The ways by which oil comes to a hole once the pumps have stopped: along its own pipe, and through tees."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pipeqra.models.oil.drainage import Profile
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.common.valves import closing_time_s, nearest, shutting_valve
from pipeqra.tasks.rows.lines import InputSection

SAME_M = 1e-3


@dataclass(frozen=True)
class Fitting:
    """A valve, a station, or a tee that leads to `other_km` of the pipe that has the row `other`."""

    kind: str
    km: float
    closing_time_s: float = 0.0
    is_added: bool = False
    other: str = ""
    other_km: float = 0.0


@dataclass(frozen=True)
class Course:
    """An unbranched run of pipe. `give_m3` is what it gives up, from its start to each vertex, as its pressure falls.

    Beyond an end that is no tee, it is taken to go on as it is there.
    """

    profile: Profile
    give_m3: Array
    fittings: tuple[Fitting, ...]

    @property
    def length_m(self) -> float:
        return float(self.profile.chainage_m[-1])

    def of_kind(self, kind: str) -> list[Fitting]:
        return [fitting for fitting in self.fittings if fitting.kind == kind]

    def reversed(self) -> "Course":
        x, z, area_m2 = self.profile
        return Course(
            Profile(x[-1] - x[::-1], z[::-1].copy(), np.r_[area_m2[-2::-1], area_m2[0]]),
            self.give_m3[-1] - self.give_m3[::-1],
            tuple(replace(fitting, km=x[-1] / 1e3 - fitting.km) for fitting in self.fittings),
        )

    def up_to(self, end_m: float) -> "Course":
        x, z, area_m2 = self.profile
        kept = np.r_[x[x < end_m - SAME_M], end_m]
        return Course(
            Profile(kept, np.asarray(np.interp(kept, x, z)), area_m2[: kept.size].copy()),
            np.asarray(np.interp(kept, x, self.give_m3)),
            tuple(fitting for fitting in self.fittings if fitting.km * 1e3 <= end_m + SAME_M),
        )

    def then(self, other: "Course") -> "Course":
        """The other is lifted to meet this one, as it may have no profile of its own."""
        (x, z, area_m2), (far_x, far_z, far_area_m2) = self.profile, other.profile
        return Course(
            Profile(
                np.r_[x, x[-1] + far_x[1:]], np.r_[z, z[-1] + far_z[1:] - far_z[0]], np.r_[area_m2[:-1], far_area_m2]
            ),
            np.r_[self.give_m3, self.give_m3[-1] + other.give_m3[1:]],
            (*self.fittings, *(replace(fitting, km=fitting.km + x[-1] / 1e3) for fitting in other.fittings)),
        )

    def given_m3(self, start_m: Array, end_m: Array) -> Array:
        x, tees_m = self.profile.chainage_m, np.array([tee.km * 1e3 for tee in self.of_kind("tee")])
        first, last = (
            np.diff(self.give_m3)[end] / np.diff(x)[end] * (np.abs(tees_m - x[end]) > 1).all() for end in (0, -1)
        )

        def up_to(at_m: Array) -> Array:
            beyond_m3 = np.minimum(at_m, 0) * first + np.maximum(at_m - x[-1], 0) * last
            return np.asarray(np.interp(at_m, x, self.give_m3) + beyond_m3)

        return up_to(end_m) - up_to(start_m)

    def bounds(self, section: InputSection, points_m: Array, side: int, values: Values) -> tuple[Array, Array, float]:
        """On one side of the points of a segment: how far the pipe is open, how far its valve is, and when that shuts.

        Oil does not drain through a station.
        """
        number, stations = values.number, self.of_kind("station")
        to_end_m = points_m if side < 0 else self.length_m - points_m
        station = nearest(stations, points_m.mean() / 1e3, side)
        valve, valve_m = shutting_valve(
            self.of_kind("valve"), points_m, side, self.length_m / 1e3, number("spill.valve_distance_km")
        )
        closing_s = closing_time_s(valve, section, number("defaults.oil_valve_closing_s"))
        if station:
            open_m = np.abs(station.km * 1e3 - points_m)
        else:
            open_m = np.maximum(valve_m, to_end_m if stations else number("spill.leg_km") * 1e3)
        return open_m, np.minimum(valve_m, open_m), closing_s


@dataclass(frozen=True)
class Way:
    """A course that leaves a pipe at `first_m` and enters its last pipe at `last_m`.

    It is measured from the pipe's start if `side` is 1, and otherwise from its end.
    """

    course: Course
    side: int
    first_m: float
    last_m: float


def ways(own: Course, course_of: Callable[[str], Course], reach_m: float) -> list[Way]:
    """Every way out of a pipe through tees, each other pipe being entered once, by the nearest."""

    def onward(course: Course, side: int, tee: Fitting, first_m: float, seen: set[int]) -> Iterator[Way]:
        other, tee_m, at_m = course_of(tee.other), tee.km * 1e3, tee.other_km * 1e3
        if id(other) in seen or tee_m - first_m > reach_m:
            return
        seen.add(id(other))
        for whole, length_m in ((other, at_m), (other.reversed(), other.length_m - at_m)):
            if length_m > 1:
                longer = course.up_to(tee_m).then(whole.up_to(length_m).reversed())
                yield Way(longer, side, first_m, tee_m)
                for further in sorted(longer.of_kind("tee"), key=lambda fitting: fitting.km):
                    if further.km * 1e3 >= tee_m - SAME_M:
                        yield from onward(longer, side, further, first_m, seen)

    return [
        way
        for side, course in ((1, own), (-1, own.reversed()))
        for tee in course.of_kind("tee")
        if tee.km * 1e3 > 1
        for way in onward(course, side, tee, tee.km * 1e3, {id(own)})
    ]
