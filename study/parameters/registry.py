"""The constants of the method, each with its unit, source and grade, and a study's overrides of them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any

from pipeqra.study.data_files import toml_files
from pipeqra.study.messages.faults import UnreadableError, suggestion
from pipeqra.study.messages.language import say
from pipeqra.study.parameters.methods import DEFAULT_METHOD

Value = float | tuple[float, ...]
SWITCH = "switch"
"""The unit of a parameter that is 1 or 0, and is set as true or false."""


@dataclass(frozen=True)
class Parameter:
    """`grade` is published, secondary or assumed; or `study` once a study has set the value.

    A list may be `keyed_by` another, whose entries rise: together they are a table. One that has a `fluid`
    matters only to a study of that fluid.
    """

    name: str
    value: Value
    default: Value
    unit: str
    lowest: float
    highest: float
    grade: str
    title_en: str
    title_ru: str
    source_en: str
    source_ru: str
    keyed_by: str | None
    is_fixed_length: bool
    fluid: str | None

    def overridden(self, value: object) -> "Parameter":
        is_list = isinstance(self.default, tuple)
        if self.unit == SWITCH:
            if value not in (True, False):
                raise UnreadableError(say("expected true or false, got {value!r}", value=value))
            value = float(bool(value))
        items = value if is_list and isinstance(value, list) else [value]
        numbers = [x for x in items if isinstance(x, int | float) and not isinstance(x, bool)]
        fitting = [float(x) for x in numbers if self.lowest <= x <= self.highest]
        if self.is_fixed_length and isinstance(self.default, tuple) and len(items) != len(self.default):
            raise UnreadableError(
                say("expected a list of {count} numbers, got {value!r}", count=len(self.default), value=value)
            )
        if not items or len(fitting) < len(items) or is_list != isinstance(value, list):
            kind = say("a list of numbers") if is_list else say("a number")
            unit = f" {self.unit}".rstrip()
            raise UnreadableError(
                say(
                    "expected {kind} from {lowest:g} to {highest:g}{unit}, got {value!r}",
                    kind=kind,
                    lowest=self.lowest,
                    highest=self.highest,
                    unit=unit,
                    value=value,
                )
            )
        return replace(
            self,
            value=tuple(fitting) if is_list else fitting[0],
            grade="study",
            source_en="Set in study.toml",
            source_ru="Задано в study.toml",
        )


def shown(value: Value) -> str:
    """A value as study.toml would hold it."""
    return f"[{', '.join(map(shown, value))}]" if isinstance(value, tuple) else f"{value:.15g}"


class Values(Mapping[str, Value]):
    """Plain values by name: all that a stage sees of the parameters."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def number(self, name: str) -> float:
        value = self[name]
        assert not isinstance(value, tuple), name
        return value

    def numbers(self, name: str) -> tuple[float, ...]:
        value = self[name]
        assert isinstance(value, tuple), name
        return value

    def only(self, wanted: Iterable[str]) -> "Values":
        """The values named, or in a group that is named."""
        wanted = set(wanted)
        return Values({name: value for name, value in self.items() if {name, name.partition(".")[0]} & wanted})


def default_parameters(method: str = DEFAULT_METHOD) -> dict[str, Parameter]:
    """Every parameter by its name, which is its file's stem, a dot and its key."""
    return dict(_shipped(method))


@cache
def _shipped(method: str) -> dict[str, Parameter]:
    groups = toml_files("parameter_files", "pipeqra.study.parameters")
    sources = groups.pop("sources")
    parameters = {}
    for group, entries in groups.items():
        citable = sources | entries.pop("sources", {})
        fluid = entries.pop("fluid", None)
        for key, entry in entries.items():
            entry.setdefault("fluid", fluid)
            entry |= entry.get("methods", {}).get(method, {})
            parameters[f"{group}.{key}"] = _parameter(f"{group}.{key}", entry, citable[entry["source"]])
    return parameters


def _parameter(name: str, entry: dict[str, Any], source: dict[str, str]) -> Parameter:
    value = tuple(map(float, entry["value"])) if isinstance(entry["value"], list) else float(entry["value"])
    lowest, highest = entry["range"]
    titles = entry["en"], entry["ru"], source["en"], source["ru"]
    traits = entry.get("keyed_by"), entry.get("fixed_length", False), entry["fluid"]
    return Parameter(name, value, value, entry["unit"], lowest, highest, entry["grade"], *titles, *traits)


def with_overrides(
    overrides: Mapping[str, object], method: str = DEFAULT_METHOD
) -> tuple[dict[str, Parameter], dict[str, str]]:
    """The parameters after a study's overrides, and a message for each override that is refused."""
    parameters, refused = default_parameters(method), {}
    for name, value in overrides.items():
        if name not in parameters:
            regrouped = [known for known in parameters if known.partition(".")[2] == name]
            hint = say("; did you mean {match!r}?", match=regrouped[0]) if regrouped else suggestion(name, parameters)
            refused[name] = say("unknown parameter") + (hint or say("; `pipeqra parameters` lists them"))
            continue
        try:
            parameters[name] = parameters[name].overridden(value)
        except UnreadableError as error:
            refused[name] = str(error)
    values = values_of(parameters)
    for name, parameter in parameters.items():
        if parameter.keyed_by:
            keys = values.numbers(parameter.keyed_by)
            if len(keys) != len(values.numbers(name)) or any(a >= b for a, b in pairwise(keys)):
                message = say(
                    "expected lists of one length in {keyed_by} and {name}, the first of them rising",
                    keyed_by=parameter.keyed_by,
                    name=name,
                )
                refused[name if name in overrides else parameter.keyed_by] = message
    return parameters, refused


def values_of(parameters: Mapping[str, Parameter]) -> Values:
    return Values({name: parameter.value for name, parameter in parameters.items()})
