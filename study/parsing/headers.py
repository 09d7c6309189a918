"""Which of our columns, in which unit, each header of a file gives."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from pipeqra.study.formats.raw import FEATURE_ID, RawTable
from pipeqra.study.messages.faults import UnreadableError, nearest
from pipeqra.study.messages.language import either, say
from pipeqra.study.notation import cells, units
from pipeqra.study.notation.columns import Column, TableSpec
from pipeqra.study.notation.folding import fold
from pipeqra.study.notation.vocabulary import column_term

OF_A_VERTEX = ("vertex", "elevation_m")
LONGEST_HEADER = 120
SHAPEFILE_BYTES = 10
_SYMBOLS = {
    fold(symbol): name
    for name, symbols in {"pressure": "P Py", "diameter": "D DN Д Ду", "wall": "S δ t"}.items()
    for symbol in symbols.split()
}
_PLUS = {"+", "плюс", "plus"}
_OF_AN_ANGLE = {fold(word) for word in ("мин", "минуты", "сек", "секунды", "min", "minutes", "sec", "seconds")}
_NOT_A_DAY = re.compile(r"(?:/|\b(?:в|per|an) )\s*(?:ч|час|h|hr|hour|год|year)\b|\b(?:пар|pairs)\b", re.I)
_DAYS = re.compile(r"\b(?:сут|сутки|суток|дни|дней|days)\b", re.I)
_JOINERS = ("in_", fold("в") + "_")


@dataclass(frozen=True)
class Meaning:
    """`factor` is None where the header names no unit though the column needs one."""

    column: Column
    factor: float | None = 1.0


@dataclass
class Matched:
    """`found` is by position in the header; a problem is a header and what is wrong with it."""

    found: dict[int, Meaning] = field(default_factory=dict)
    problems: list[tuple[str, str]] = field(default_factory=list)
    doubted: set[str] = field(default_factory=set)
    unused: list[str] = field(default_factory=list)


class Names:
    """The names of one table's columns."""

    def __init__(self, spec: TableSpec) -> None:
        self.exact = {name: Meaning(*entry) for name, entry in spec.spellings().items()}
        self._run_together = {name.replace("_", ""): meaning for name, meaning in self.exact.items()}
        self.stems: defaultdict[str, list[Column]] = defaultdict(list)
        self.weak: defaultdict[str, list[Column]] = defaultdict(list)
        for column in spec.columns:
            term = column_term(spec.name, column.name)
            for name in dict.fromkeys(map(fold, (units.unit_of(column.name)[0], *term.names))):
                self.stems[name].append(column)
            for name in filter(None, term.weak.split("|")):
                self.weak[fold(name)].append(column)
            if column.name == "km":
                self.exact |= dict.fromkeys((fold("ПК"), fold("пикет"), "pk"), Meaning(column, units.PICKET_KM))
                self.exact |= dict.fromkeys((fold("пикетаж"), fold("км/ПК")), Meaning(column, None))

    def meaning(self, key: str) -> Meaning | None:
        if found := self.exact.get(key) or self._run_together.get(key):
            return found
        for stem, unit in _splits(key):
            if (own := self.exact.get(stem)) and own.factor and units.factors(own.column.name).get(unit) == own.factor:
                return own
            for column in self.stems.get(stem, ()):
                if factor := units.factors(column.name).get(unit):
                    return Meaning(column, factor)
        return _bare(self.stems[key][0]) if key in self.stems else None

    def weak_meaning(self, key: str, taken: Container[Column] = ()) -> Meaning | None:
        for stem, unit in _splits(key):
            for column in self.weak.get(stem, ()):
                if column not in taken and (factor := units.factors(column.name).get(unit)):
                    return Meaning(column, factor)
        return next((_bare(column) for column in self.weak.get(key, ()) if column not in taken), None)

    def cut_to(self, key: str) -> set[Meaning]:
        """What a name that a Shapefile has cut short may have been."""
        if english := {meaning for name, meaning in self.exact.items() if name.startswith(key)}:
            return english
        return {
            Meaning(column, factor)
            for stem, columns in self.stems.items()
            for column in columns
            for unit, factor in (units.factors(column.name) or {"": 1.0}).items()
            if f"{stem}_{unit}".startswith(key) and (factor == 1 or not units.is_implied(column.name) or key > stem)
        }


names_of = cache(Names)


def _bare(column: Column) -> Meaning:
    return Meaning(column, 1.0 if units.is_implied(column.name) else None)


def _splits(key: str) -> Iterator[tuple[str, str]]:
    """Each way to read a header as a name and a unit, in either order."""
    words = key.split("_")
    for count in range(len(words) - 1, 0, -1):
        first, second = "_".join(words[:count]), "_".join(words[count:])
        yield first, second
        yield second, first
        yield from ((first, second.removeprefix(joiner)) for joiner in _JOINERS if second.startswith(joiner))


def _key(header: str) -> str:
    return fold(header[:LONGEST_HEADER])


class Headers:
    """`renames` are ours = theirs, and `ignored` the headers to pass over; both come from study.toml."""

    def __init__(self, spec: TableSpec, renames: Mapping[str, str], ignored: Sequence[str] = ()) -> None:
        self._spec, self._names, self._renames = spec, names_of(spec), renames
        self._renamed = {_key(theirs): self._names.exact[ours] for ours, theirs in renames.items()}
        self._ignored = set(map(_key, ignored))

    def worth(self, header: str) -> int:
        """2 for a header that is understood, 1 for one that lacks its unit, and otherwise 0."""
        meaning = self._renamed.get(key := _key(header)) or self._names.meaning(key) or self._names.weak_meaning(key)
        return 0 if meaning is None else 1 if meaning.factor is None else 2

    def match(self, raw: RawTable) -> Matched:
        matched, keys = Matched(), [_key(raw.aliases.get(header, header)) for header in raw.header]
        for ours, theirs in self._renames.items():
            if _key(theirs) not in keys:
                message = say("study.toml names this column for {ours}, but the file has no such column", ours=ours)
                matched.problems.append((theirs, message))
            elif other := _other_unit(theirs, self._names.exact[ours]):
                matched.problems.append(
                    (
                        theirs,
                        say("study.toml names this column for {ours}, but it is in {other}", ours=ours, other=other),
                    )
                )
        mapped = {meaning.column for meaning in self._renamed.values()}
        rest = []
        # Our own names go first, so that they win over a synonym that stands beside them.
        for position in sorted(range(len(keys)), key=lambda i: keys[i] not in self._names.exact):
            key, header = keys[position], raw.header[position]
            if {key, _key(header)} & self._ignored or header == FEATURE_ID:
                continue
            if header in raw.foreign and key not in self._renamed:
                matched.unused += [header] * raw.has_values(position)
                continue
            try:
                meaning = self._renamed.get(key) or self._meaning(raw, position, key)
            except UnreadableError as error:
                matched.problems.append(
                    (
                        header,
                        say("{error}; name it under [columns.{name}] in study.toml", error=error, name=self._spec.name),
                    )
                )
                continue
            twin = next((i for i, other in matched.found.items() if meaning and other.column == meaning.column), None)
            if meaning is None or (meaning.column in mapped and key not in self._renamed):
                rest.append(position)
            elif twin is None or not raw.has_values(twin):
                matched.found = {i: other for i, other in matched.found.items() if i != twin} | {position: meaning}
            elif meaning.column.kind == "text" and keys[twin] in self._names.exact and key not in self._names.exact:
                rest.append(position)
            elif raw.has_values(position):
                matched.problems.append((header, say("repeats {header}", header=raw.header[twin])))
        order = list(self._names.weak)
        for position in sorted(rest, key=lambda i: order.index(keys[i]) if keys[i] in order else len(order)):
            self._place(raw, position, keys[position], mapped, matched)
        self._drop_unitless(raw, matched)
        own_id = self._names.exact.get("id") or self._names.weak_meaning("id")
        is_open = own_id and own_id not in matched.found.values() and own_id.column.name not in matched.doubted
        if own_id and is_open and FEATURE_ID in raw.header:
            matched.found[raw.header.index(FEATURE_ID)] = own_id
        matched.found = dict(sorted(matched.found.items()))
        return matched

    def _meaning(self, raw: RawTable, position: int, key: str) -> Meaning | None:
        header, meaning = raw.header[position], self._names.meaning(key)
        is_cut = raw.cuts_names and SHAPEFILE_BYTES in (len(header), len(header.encode()), len(header.encode()) + 1)
        if (
            not is_cut
            or header in raw.aliases
            or not key
            or (meaning and meaning.factor == 1 and key in self._names.exact)
        ):
            return meaning
        possible = self._names.cut_to(key)
        if len(possible) > 1:
            given = {row[position] for row in raw.rows if not cells.is_blank(row[position])}
            possible = {one for one in possible if all(is_valid(cell, one) for cell in given)} or possible
            if len(possible) > 1 and given:
                # Bar and kgf/cm² differ by 2 %, and seconds and minutes by far more: neither can be guessed.
                raise UnreadableError(
                    say("is cut to ten letters, and may be {names}", names=either(sorted(map(shown, possible))))
                )
        return min(possible, key=shown) if possible else meaning

    def _place(self, raw: RawTable, position: int, key: str, mapped: set[Column], matched: Matched) -> None:
        """A header that is not known outright is a weak name, a slip that would drop a column, or not ours."""
        header, taken = raw.header[position], mapped | {meaning.column for meaning in matched.found.values()}
        if not raw.has_values(position):
            return
        if (weak := self._names.weak_meaning(key, taken)) and weak.factor is not None:
            matched.found[position] = weak
        elif self._is_piece(header, key, taken):
            matched.problems.append(
                (header, say("holds a part of a number; write it whole, as 226+600 or 56°00'07.2\""))
            )
        elif meant := self._meant(key, taken, raw.geometries is not None):
            table = f"[columns.{self._spec.name}]"
            message = say(
                "unknown column; did you mean {name}? Rename it, or map or ignore it under {table}",
                name=meant.name,
                table=table,
            )
            matched.problems.append((header, message))
            matched.doubted.add(meant.name)
        else:
            matched.unused.append(header or f"#{position + 1}")

    def _is_piece(self, header: str, key: str, taken: set[Column]) -> bool:
        """The metres of a chainage, or the minutes of an angle, in a column of their own."""
        if header.casefold() in _PLUS or key == "m":
            return any(column.is_chainage for column in taken)
        stem, _, last = key.rpartition("_")
        axes = [column for column in taken if column.name in ("latitude", "longitude")]
        return last in _OF_AN_ANGLE and any(not stem or column in self._names.stems.get(stem, ()) for column in axes)

    def _meant(self, key: str, taken: set[Column], is_drawn: bool) -> Column | None:
        def is_open(column: Column) -> bool:
            is_of_vertex = self._spec.name == "pipelines" and column.name in OF_A_VERTEX
            if is_of_vertex and not any(other.is_location and other.name != "wkt" for other in taken):
                return False
            return column not in taken and not (is_drawn and column.is_location)

        exact = {name: meaning.column for name, meaning in self._names.exact.items() if is_open(meaning.column)}
        stems = {name: own[0] for name, own in self._names.stems.items() if all(map(is_open, own)) and len(name) > 3}
        if name := _misspelt(key, exact | stems):
            return (exact | stems)[name]
        for name, column in exact.items():
            if key and name.startswith(key + "_") and column.is_numeric and column.name != "start_km":
                return column
        for stem, unit in _splits(key):
            if (name := _misspelt(stem, stems)) and unit in units.factors(stems[name].name):
                return stems[name]
        # A symbol or a first word, with a unit that fits: `P, МПа` or `Время, мин`.
        for stem, unit in _splits(key):
            for name, column in stems.items():
                is_short_for = name == _SYMBOLS.get(stem) or (len(stem) > 3 and name.startswith(stem + "_"))
                if is_short_for and unit in units.factors(column.name):
                    return column
        # A known name with an unknown unit or qualifier. `start_date` and `Код участка` are not that.
        starts = [column for name, column in stems.items() if key.startswith(name + "_") and column.kind != "text"]
        return next((column for column in starts if column.name != "start_km"), None)

    def _drop_unitless(self, raw: RawTable, matched: Matched) -> None:
        for position, meaning in list(matched.found.items()):
            column, header = meaning.column, raw.header[position]
            if meaning.factor is not None or any(cells.names_unit(row[position], column) for row in raw.rows[:1000]):
                continue
            if column.name == "start_km" and not any(is_valid(row[position], Meaning(column)) for row in raw.rows):
                matched.unused.append(header)
                del matched.found[position]
            elif raw.has_values(position):
                matched.problems.append(
                    (header, say("names no unit; did you mean {name}? Add the unit", name=column.name))
                )
                matched.doubted.add(column.name)
                del matched.found[position]


def _misspelt(key: str, names: Mapping[str, Column]) -> str | None:
    """In a short name one wrong letter, or two that have changed places, is already a large share."""

    def is_one_slip(name: str) -> bool:
        wrong = [i for i, (a, b) in enumerate(zip(key, name, strict=True)) if a != b]
        return len(wrong) == 1 or (len(wrong) == 2 and wrong[1] - wrong[0] == 1 and sorted(key) == sorted(name))

    alike = (name for name in names if len(name) == len(key) > 3 and is_one_slip(name))
    return nearest(key, names, cutoff=0.82) or next(alike, None)


def _other_unit(header: str, meaning: Meaning) -> str | None:
    """The unit that a header names, if that is not the one which it is said to have."""
    column, key = meaning.column.name, _key(header)
    known, set_apart = units.factors(column), {fold(part) for part in re.split(r"[,()\[\]]", header)[1:]}
    # One letter is a unit only after a comma or in brackets.
    named = (name for name in known if name in set_apart or (len(name) > 1 and key.endswith(f"_{name}")))
    if (stated := max(named, key=len, default=None)) and known[stated] != meaning.factor:
        return unit_label(Meaning(meaning.column, known[stated]))
    doubts = [units.MULTIPLE] * ("1000" not in column)
    doubts += [_NOT_A_DAY] * column.endswith("_per_day") + [_DAYS] * column.endswith("_time_s")
    return next((repr(found[0]) for doubt in doubts if (found := doubt.search(header.replace("_", " ")))), None)


def is_valid(cell: object, meaning: Meaning) -> bool:
    try:
        cells.parse(cell, meaning.column, meaning.factor, cells.Marks(frozenset(",."), has_semicolons=True))
    except UnreadableError:
        return False
    return True


def unit_label(meaning: Meaning) -> str:
    _, unit = units.unit_of(meaning.column.name)
    return "" if unit is None else say("as in each cell") if meaning.factor is None else unit.message(meaning.factor)


def shown(meaning: Meaning) -> str:
    """A name that study.toml takes for it, if there is one."""
    spellings = meaning.column.spellings()
    return next((name for name in spellings if spellings[name] == meaning.factor), meaning.column.name)
