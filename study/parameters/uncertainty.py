"""The plausible ranges of the constants, and the ones that a study sets under `[uncertainty]`."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np

from pipeqra.study.messages.faults import UnreadableError, suggestion
from pipeqra.study.messages.language import say
from pipeqra.study.parameters.registry import SWITCH, Parameter, Value

FIXED_GROUPS = ("criteria", "numerics", "uncertainty")
CHOICE = "_ignites_as_two_phase"
"""These switches choose between two readings of the norm, so they are uncertain as a constant is."""


@dataclass(frozen=True)
class Range:
    """For a list, the ends are factors on all of it. `grade` is assumed, or `study` where the study sets the range."""

    parameter: Parameter
    low: float
    high: float
    grade: str

    @property
    def middle(self) -> float:
        return 1.0 if isinstance(self.parameter.value, tuple) else self.parameter.value

    def at(self, quantile: float) -> Value:
        """The value in use is the median; on each side of it, all values are as likely."""
        x, value = float(np.interp(quantile, [0, 0.5, 1], [self.low, self.middle, self.high])), self.parameter.value
        if self.parameter.unit == SWITCH:
            return self.middle if x == self.middle else 1 - self.middle
        return tuple(x * item for item in value) if isinstance(value, tuple) else x


def plausible_ranges(parameters: Mapping[str, Parameter], own: Mapping[str, Range]) -> dict[str, Range]:
    """A constant that the study sets is taken as known, unless the study gives it a range too."""
    groups = tomllib.loads((files("pipeqra.study.parameters") / "plausible.toml").read_text(encoding="utf-8"))
    shipped = {f"{group}.{key}": ends for group, entries in groups.items() for key, ends in entries.items()}
    ranges = {
        name: _shipped_range(parameters[name], ends)
        for name, ends in shipped.items()
        if parameters[name].grade != "study"
    }
    return {name: span for name, span in sorted({**ranges, **own}.items()) if span.low < span.high}


def _shipped_range(parameter: Parameter, ends: list[Any]) -> Range:
    options = [Range(parameter, low, high, "assumed") for low, high in np.reshape(ends, (-1, 2)).tolist()]
    return next((option for option in options if option.low <= option.middle <= option.high), options[0])


def own_ranges(
    given: Mapping[str, Any], parameters: Mapping[str, Parameter], refuse: Callable[[str, str], None]
) -> dict[str, Range]:
    ranges = {}
    for name, ends in given.items():
        try:
            ranges[name] = _own_range(name, ends, parameters)
        except UnreadableError as error:
            refuse(f"uncertainty.{name}", str(error))
    return ranges


def _own_range(name: str, ends: Any, parameters: Mapping[str, Parameter]) -> Range:
    if name not in parameters:
        raise UnreadableError(say("unknown parameter") + suggestion(name, parameters))
    parameter = parameters[name]
    if (parameter.unit == SWITCH and not name.endswith(CHOICE)) or name.partition(".")[0] in FIXED_GROUPS:
        raise UnreadableError(say("a switch, a limit or a numerical step takes no range"))
    if not isinstance(ends, list) or [type(end) in (int, float) for end in ends] != [True, True]:
        raise UnreadableError(say("expected [low, high], got {ends!r}", ends=ends))
    own = Range(parameter, float(ends[0]), float(ends[1]), "study")
    if not own.low <= own.middle <= own.high:
        raise UnreadableError(say("expected a range that holds {middle:g}, got {ends!r}", middle=own.middle, ends=ends))
    for value in (own.at(0), own.at(1)):
        parameter.overridden(list(value) if isinstance(value, tuple) else value)
    return own
