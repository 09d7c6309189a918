"""The names by which tables, columns and values go, from vocabulary.toml."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from pipeqra.study.notation.folding import fold

_WORDS = tomllib.loads((files("pipeqra.study.notation") / "vocabulary.toml").read_text(encoding="utf-8"))
SETTINGS_NAMES = ("study", "settings", "Настройки", "исследование")
"""Of a sheet or layer that stands for study.toml, and of a file that holds a whole study."""


@dataclass(frozen=True)
class Term:
    ru: str
    about: str
    en: str = ""
    weak: str = ""
    default: str = ""

    @property
    def title(self) -> str:
        return self.ru.partition("|")[0]

    @property
    def names(self) -> list[str]:
        return [name for name in f"{self.ru}|{self.en}".split("|") if name]


def table_term(table: str) -> Term:
    return Term(**_WORDS["tables"][table])


def column_term(table: str, column: str) -> Term:
    return Term(**_WORDS["columns"][column] | _WORDS["columns"].get(f"{table}.{column}", {}))


def value_names(value: str) -> list[str]:
    """The first is the Russian title."""
    return str(_WORDS["values"][value]).split("|")


@cache
def table_names() -> dict[str, str]:
    """Each table by its folded names."""
    return {fold(name): table for table in _WORDS["tables"] for name in (table, *table_term(table).names)}


@cache
def choice_names(choices: tuple[str, ...]) -> dict[str, str]:
    return {fold(name): value for value in choices for name in (value, *value_names(value))}


def is_settings_name(name: str) -> bool:
    return fold(name) in map(fold, SETTINGS_NAMES)


def is_out_of_scope(fluid: str) -> bool:
    """Whether a word of the text starts as the name of a fluid that the methods do not cover."""
    return any(re.search(f"(^|_){fold(name)}", fold(fluid)) for name in _WORDS["scope"]["refused"].split("|"))
