"""study.toml."""

import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pipeqra.study.formats import limits
from pipeqra.study.formats.decoding import decode
from pipeqra.study.formats.raw import Hints
from pipeqra.study.formats.sources import Source
from pipeqra.study.messages.faults import Fault, UnreadableError, suggestion
from pipeqra.study.messages.language import either, foreign, say
from pipeqra.study.notation import cells
from pipeqra.study.notation.columns import Column, TableSpec
from pipeqra.study.notation.coordinates import LOCAL, Coordinates
from pipeqra.study.parameters.methods import DEFAULT_METHOD, METHODS
from pipeqra.study.parameters.registry import Parameter, default_parameters, with_overrides
from pipeqra.study.parameters.uncertainty import Range, own_ranges
from pipeqra.study.parsing import settings_sheet
from pipeqra.study.parsing.fault_trees import tree_records
from pipeqra.study.schema import FLUIDS, LINE_COLUMNS, TABLES

FILE = "study.toml"
LANGUAGES = ("ru", "en")
OPERATOR_KEYS = ("name", "facility", "register_number", "address", "head", "contact", "phone", "email", "website")
KEYS = (
    *("name", "description", "language", "method", "operator", "crs", "encoding", "remote"),
    *("defaults", "columns", "parameters", "criteria", "uncertainty", "fault_trees"),
)
_DEFAULTABLE = TableSpec("defaults", LINE_COLUMNS).spellings()


@dataclass
class Settings:
    """`systems` are coordinate systems by table, with `default` for every file that states none."""

    name: str
    description: str = ""
    language: str = "ru"
    operator: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, dict[str, str | float]] = field(default_factory=dict)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    ignored: dict[str, list[str]] = field(default_factory=dict)
    systems: dict[str, str] = field(default_factory=dict)
    encoding: str | None = None
    is_remote: bool = False
    fault_trees: list[dict[str, Any]] = field(default_factory=list)
    parameters: dict[str, Parameter] = field(default_factory=default_parameters)
    own_ranges: dict[str, Range] = field(default_factory=dict)
    method: str = DEFAULT_METHOD
    table_defaults: dict[str, dict[str, str | float]] = field(default_factory=dict)


def read_settings(source: Source | None, study_name: str, faults: list[Fault], method: str | None = None) -> Settings:
    """The settings that are valid; a fault is added for each that is not. `method` takes the place of the study's."""
    chosen = method or DEFAULT_METHOD
    settings = Settings(study_name, parameters=default_parameters(chosen), method=chosen)
    if source is None:
        return settings
    try:
        if source.part:
            document, rows = settings_sheet.document(source.read(Hints(settings_sheet.worth)), source.label, faults)
            _Reader(source.label, partial(_row_of, rows), faults).fill(settings, document, method)
        else:
            # What is pasted from a document brings its no-break spaces along.
            text = re.sub(r"\r\n?", "\n", decode(limits.read_bytes(source.path)).text).replace("\xa0", " ")
            _Reader(FILE, partial(_line_of, text.splitlines()), faults).fill(settings, tomllib.loads(text), method)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        faults.append(Fault(FILE, int(line[1]) if line else None, None, say("not valid TOML: {error}", error=error)))
    except (UnreadableError, OSError, RecursionError) as error:
        faults.append(Fault(source.label, None, None, foreign(error)))
    return settings


def _line_of(lines: list[str], path: str) -> int | None:
    key = re.compile(rf"""^[^#=]*(?<!\w){re.escape(path.rpartition(".")[2])}["']?\s*[=\].]""")
    return next((number for number, text in enumerate(lines, 1) if key.match(text)), None)


def _row_of(rows: dict[str, int], path: str) -> int | None:
    return next((number for key, number in rows.items() if f".{path}." in f".{key}."), None)


class _Reader:
    def __init__(self, file: str, position_of: Callable[[str], int | None], faults: list[Fault]) -> None:
        self._file, self._position_of, self._faults = file, position_of, faults

    def fill(self, settings: Settings, document: dict[str, Any], method: str | None) -> None:
        document = self._known(document, "", KEYS)
        if (own := self._text(document, "method").lower() or DEFAULT_METHOD) in METHODS:
            settings.method = method or own
        else:
            self._refuse("method", say("expected {names}, got {value!r}", names=either(METHODS), value=own))
        settings.name = self._text(document, "name") or settings.name
        settings.description = self._text(document, "description")
        settings.language = self._text(document, "language") or settings.language
        if settings.language not in LANGUAGES:
            self._refuse(
                "language",
                say("expected {names}, got {value!r}", names=either(LANGUAGES), value=settings.language),
            )
        operator = document.get("operator", {})
        operator = self._known({"name": operator} if isinstance(operator, str) else operator, "operator", OPERATOR_KEYS)
        settings.operator = {key: self._text(operator, key) for key in operator}
        self._all_defaults(settings, document.get("defaults", {}))
        for table, names in self._known(document.get("columns", {}), "columns", TABLES).items():
            names = self._known(names, f"columns.{table}", [*TABLES[table].spellings(), "ignore"])
            ignored = names.pop("ignore", [])
            settings.ignored[table] = list(map(str, ignored if isinstance(ignored, list) else [ignored]))
            settings.columns[table] = {ours: self._text(names, ours) for ours in names}
        self._reading(settings, document)
        for name, tree in self._table(document.get("fault_trees", {}), "fault_trees").items():
            settings.fault_trees += tree_records(name, tree, self._refuse)
        overrides = dict(self._flat(self._table(document.get("parameters", {}), "parameters"), ""))
        overrides |= self._flat(self._table(document.get("criteria", {}), "criteria"), "criteria.")
        settings.parameters, refused = with_overrides(overrides, settings.method)
        for name, message in refused.items():
            self._refuse(name, message)
        ranges = self._flat(self._table(document.get("uncertainty", {}), "uncertainty"), "")
        settings.own_ranges = own_ranges(dict(ranges), settings.parameters, self._refuse)

    def _reading(self, settings: Settings, document: dict[str, Any]) -> None:
        systems = document.get("crs", {})
        drawn = ["default", *(name for name, spec in TABLES.items() if spec.shapes)]
        for table, crs in self._known(
            systems if isinstance(systems, dict) else {"default": systems}, "crs", drawn
        ).items():
            try:
                settings.systems[table] = f"EPSG:{crs}" if str(crs).isdigit() else str(crs)
                if str(crs).casefold() != LOCAL:
                    Coordinates(settings.systems[table])
                elif table == "default" or str(systems.get("default")).casefold() == LOCAL:
                    settings.systems[table] = LOCAL
                else:
                    del settings.systems[table]
                    raise UnreadableError(say("a local grid holds for the whole study; make it the default"))
            except UnreadableError as error:
                self._refuse(f"crs.{table}" if isinstance(systems, dict) else "crs", str(error))
        if encoding := self._text(document, "encoding"):
            try:
                b"\xc0".decode(encoding, errors="replace")
                settings.encoding = encoding
            except (LookupError, ValueError):
                self._refuse(
                    "encoding", say("expected a code page such as windows-1251, got {encoding!r}", encoding=encoding)
                )
        if document.get("remote", False) not in (True, False):
            self._refuse("remote", say("expected true or false, got {value!r}", value=document["remote"]))
        settings.is_remote = bool(document.get("remote"))

    def _all_defaults(self, settings: Settings, document: object) -> None:
        tables = [name for name, spec in TABLES.items() if not spec.is_bulk]
        for name, values in self._known(document, "defaults", [*FLUIDS, *tables]).items():
            if name in FLUIDS:
                settings.defaults[name] = self._defaults(f"defaults.{name}", values, _DEFAULTABLE)
            else:
                known = {key: own for key, own in TABLES[name].spellings().items() if not own[0].is_location}
                settings.table_defaults[name] = self._defaults(f"defaults.{name}", values, known)
        # What is said of one fluid wins over what is said of all lines.
        of_lines = settings.table_defaults.get("pipelines", {})
        for name in [name for name in of_lines if name in _DEFAULTABLE]:
            value = of_lines.pop(name)
            for fluid in FLUIDS:
                settings.defaults.setdefault(fluid, {}).setdefault(name, value)

    def _defaults(self, path: str, values: object, known: dict[str, tuple[Column, float]]) -> dict[str, str | float]:
        parsed: dict[str, str | float] = {}
        for key, cell in self._known(values, path, known).items():
            column, factor = known[key]
            try:
                if column.name in parsed:
                    raise UnreadableError(say("{name} is given twice, in different units", name=column.name))
                parsed[column.name] = cells.parse(cell, column, factor)
            except UnreadableError as error:
                self._refuse(f"{path}.{key}", str(error))
        return parsed

    def _flat(self, table: dict[str, Any], prefix: str) -> Iterator[tuple[str, object]]:
        for key, value in table.items():
            yield from self._flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]

    def _table(self, value: object, path: str) -> dict[str, Any]:
        if isinstance(value, dict):
            return value
        self._refuse(path, say("expected a table that starts with [{path}], got {value!r}", path=path, value=value))
        return {}

    def _known(self, value: object, path: str, keys: Iterable[str]) -> dict[str, Any]:
        table = self._table(value, path)
        for key in table.keys() - set(keys):
            self._refuse(f"{path}.{key}".lstrip("."), say("unknown key") + suggestion(key, keys))
        return {key: item for key, item in table.items() if key in keys}

    def _text(self, table: dict[str, Any], key: str) -> str:
        value = table.get(key, "")
        if not isinstance(value, str):
            self._refuse(key, say("expected text in quotation marks, got {value!r}", value=value))
        return str(value).strip()

    def _refuse(self, path: str, message: str) -> None:
        self._faults.append(Fault(self._file, self._position_of(path), path, message))
