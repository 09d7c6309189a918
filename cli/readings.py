"""How each file of a study was read, as `check` shows it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pipeqra.study.messages.faults import Reading
from pipeqra.study.messages.language import joined, say, spoken

MOST_NUMBERS = 10


def reading_lines(readings: Iterable[Reading]) -> Iterator[str]:
    """In the user's language."""
    for reading in readings:
        for line in (*_lines(reading), ""):
            yield "".join(c if c.isprintable() else " " for c in spoken(line))


def _lines(reading: Reading) -> Iterator[str]:
    yield say("{file}: {table}, {count:,} {count:row|rows}", file=reading.file, table=reading.table, count=reading.rows)
    yield say("  read as: {details}", details=joined("; ", reading.details))
    if plain := [header for header, column, _ in reading.columns if header == column]:
        yield say("  columns: {names}", names=", ".join(plain))
    for header, column, unit in reading.columns:
        if header != column:
            yield f"  {header} → {column}" + say(", given in {unit}", unit=unit) * bool(unit)
    if reading.unused:
        yield say("  not used: {names}", names=", ".join(reading.unused))
    numbers = defaultdict(list)
    for number, reason in reading.passed_over.items():
        numbers[reason].append(str(number))
    for reason, own in numbers.items():
        more = say(" and {count} more", count=len(own) - MOST_NUMBERS) * (len(own) > MOST_NUMBERS)
        yield say("  not data: row {rows} ({reason})", rows=", ".join(own[:MOST_NUMBERS]) + more, reason=reason)
