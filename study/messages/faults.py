"""What is wrong with a study, and where."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from pipeqra.study.messages.language import joined, say

MOST_ALIKE, SHOWN_ALIKE, LISTED_ROWS = 5, 3, 10
_PARTICULARS = re.compile(r""" \(id .*\)$|'[^']*'|-?\d[\d.,e+-]*""")


@dataclass(frozen=True)
class Fault:
    """`row` counts as a spreadsheet does; in a GIS file it is the feature's number, in study.toml the line."""

    file: str
    row: int | None
    column: str | None
    message: str

    def __str__(self) -> str:
        is_toml, place = self.file.endswith(".toml"), [self.file]
        if self.row is not None:
            place.append(say("line {row}", row=self.row) if is_toml else say("row {row}", row=self.row))
        if self.column:
            place.append(say("key {name}", name=self.column) if is_toml else say("column {name}", name=self.column))
        return joined(", ", place) + ": " + self.message


@dataclass
class Reading:
    """How one table was read. A column is its header, our name for it and its unit."""

    file: str
    table: str
    details: list[str] = field(default_factory=list)
    rows: int = 0
    columns: list[tuple[str, str, str]] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    passed_over: dict[int, str] = field(default_factory=dict)


class StudyError(ValueError):
    """A study that cannot be assessed, with every fault that was found, and how its files were read."""

    def __init__(self, faults: Iterable[Fault], readings: Iterable["Reading"] = ()) -> None:
        self.readings = list(readings)
        self.faults = sorted(dict.fromkeys(faults), key=lambda fault: (fault.file, fault.row or 0))
        super().__init__(self.faults)

    def __str__(self) -> str:
        """Of many like faults the first few are shown, and the rest counted."""
        groups: dict[tuple[str, str | None, str], list[Fault]] = {}
        for fault in self.faults:
            groups.setdefault((fault.file, fault.column, _PARTICULARS.sub("", fault.message)), []).append(fault)
        shown: dict[Fault, Fault | None] = {fault: fault for fault in self.faults}
        for (file, column, _), alike in groups.items():
            if len(alike) > MOST_ALIKE and all(fault.row for fault in alike):
                rest = alike[SHOWN_ALIKE:]
                rows = ", ".join(str(fault.row) for fault in rest[:LISTED_ROWS]) + ", …" * (len(rest) > LISTED_ROWS)
                shown |= dict.fromkeys(rest)
                shown[rest[0]] = Fault(
                    file, None, column, say("{count} more faults like this, in rows {rows}", count=len(rest), rows=rows)
                )
        return joined("\n", (str(fault) for fault in shown.values() if fault))


class UnreadableError(ValueError):
    """A file, or one cell, that cannot be read. The caller knows which, and turns this into a Fault."""


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    matches = difflib.get_close_matches(word, list(known), n=1, cutoff=cutoff)
    return matches[0] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The tail of a message about an unknown name."""
    known = list(known)
    match = nearest(word, known)
    if match:
        return say("; did you mean {match!r}?", match=match)
    return say("; expected one of {names}", names=", ".join(known)) if 0 < len(known) <= 12 else ""
