"""Which valve shuts a break off on one side, for gas and for oil."""

from typing import Protocol, TypeVar

import numpy as np
import pandas as pd

from pipeqra.models.quantities import Array
from pipeqra.tasks.rows.lines import InputSection


class _Placed(Protocol):
    @property
    def km(self) -> float: ...


class _Valve(_Placed, Protocol):
    @property
    def closing_time_s(self) -> float: ...
    @property
    def is_added(self) -> bool: ...


Placed = TypeVar("Placed", bound=_Placed)
Valve = TypeVar("Valve", bound=_Valve)


def nearest(items: list[Placed], middle_km: float, side: int) -> Placed | None:
    """Of some valves or stations, the first upstream (`side` −1) or downstream (+1); None if there is none."""
    return min(
        (item for item in items if side * (item.km - middle_km) > 0), key=lambda item: side * item.km, default=None
    )


def shutting_valve(
    valves: list[Valve], breaks_m: Array, side: int, length_km: float, default_km: float
) -> tuple[Valve | None, Array]:
    """The valve for the breaks of one segment, or None for one that is assumed, and their distances to it.

    A line that lists none is part of a longer system, and the default distance holds everywhere, so that cutting it
    changes nothing. A line that lists some has no others, so the next lies no nearer than its end. A valve that a
    measure adds changes neither assumption: it counts where it is the nearer.
    """
    to_end_m = breaks_m if side < 0 else length_km * 1e3 - breaks_m
    listed = [valve for valve in valves if not valve.is_added]
    assumed_m = np.maximum(default_km * 1e3, to_end_m * bool(listed))
    middle_km = float(breaks_m.min() + breaks_m.max()) / 2e3
    if (valve := nearest(valves, middle_km, side)) is None:
        return None, assumed_m
    if not listed and abs(valve.km - middle_km) > default_km:
        return None, assumed_m
    return valve, np.abs(valve.km * 1e3 - breaks_m).clip(1e-3)


def closing_time_s(valve: _Valve | None, section: InputSection, default_s: float) -> float:
    """A measure may have made the valves of a section quicker."""
    own_s = valve.closing_time_s if valve else default_s
    return float(own_s if pd.isna(section.valve_time_s) else min(own_s, section.valve_time_s))
