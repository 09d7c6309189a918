"""study.toml as a sheet or a layer: a row for each dotted key and its value."""

import json
import tomllib
from collections.abc import Iterator
from typing import Any

from pipeqra.study.formats.raw import RawTable
from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.language import say
from pipeqra.study.notation import cells, numerals
from pipeqra.study.notation.folding import fold
from pipeqra.study.notation.number_formats import Shown

HEADERS = {"en": ("key", "value"), "ru": ("Ключ", "Значение")}
_KEYS, _VALUES = (
    {fold(name) for name in names} for names in zip(*HEADERS.values(), ("параметр", "value"), strict=True)
)
_TYPED = ("parameters", "criteria", "uncertainty", "fault_trees", "remote")
_WORDS = {"true": True, "да": True, "yes": True, "false": False, "нет": False, "no": False}


def worth(header: str) -> int:
    return 2 * (fold(header) in _KEYS | _VALUES)


def document(raw: RawTable, file: str, faults: list[Fault]) -> tuple[dict[str, Any], dict[str, int]]:
    """What the same keys would give in TOML, and the row of each."""
    found: dict[str, Any] = {}
    numbers: dict[str, int] = {}
    positions = [i for names in (_KEYS, _VALUES) for i, header in enumerate(raw.header) if fold(header) in names]
    if len(positions) != 2:
        faults += [Fault(file, raw.header_row, None, say("expected the columns key and value"))] * bool(raw.header)
        return found, numbers
    for number, row in zip(raw.row_numbers, raw.rows, strict=True):
        key, cell = (row[position] for position in positions)
        if cells.is_blank(cell) or cells.as_text(key).startswith("#"):
            continue
        *parents, last = path = [part.strip() for part in cells.as_text(key).split(".")]
        table: Any = found
        for part in parents:
            table = table.setdefault(part, {}) if isinstance(table, dict) else None
        if not isinstance(table, dict) or last in table:
            faults.append(Fault(file, number, ".".join(path), say("is given twice")))
        else:
            table[last], numbers[".".join(path)] = _value(path, cell), number
    return found, numbers


def _value(path: list[str], cell: object) -> object:
    if path[0] in _TYPED and path[-1].endswith("_percent") and isinstance(cell, Shown) and cell.text.endswith("%"):
        return float(cell.text[:-1])
    if path[0] == "defaults" or (path[0] in _TYPED and not isinstance(cell, str)):
        return cell
    text = cells.as_text(cell)
    if path[0] not in _TYPED and path[-1] != "ignore":
        return text
    if path[0] in _TYPED and (found := numerals.readings(text)) and (len(found) == 1 or "." in text):
        return found[0]
    try:
        return _WORDS[text.casefold()] if text.casefold() in _WORDS else tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text


def sheet_rows(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    """The rows that stand for a TOML document. A list, or a node of a fault tree, stays TOML in its cell."""
    for key, value in table.items():
        if isinstance(value, dict) and not (prefix.startswith("fault_trees.") and prefix.count(".") == 2):
            yield from sheet_rows(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _inline(value) if isinstance(value, dict | list) else value


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)
