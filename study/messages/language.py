"""Messages for the console, in English and Russian.

A message is marked where it is made, by `say`, and put into the user's language where it is printed, by `spoken`.
In between it is its English text, so what is compared, logged or stored does not depend on the locale.
"""

import os
import re
import sys
import tomllib
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib.resources import files
from string import Formatter
from typing import Any, Self, SupportsIndex

from pipeqra.study.data_files import toml_files

VARIABLES = ("PIPEQRA_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
_WINDOWS_RUSSIAN = 0x19
_RUSSIAN_MARKS = str.maketrans({".": ",", ",": " "})


class Message(str):
    """English text that can give its Russian. `str`, `+`, `*` and `joined` keep that; an f-string loses it."""

    russian: Callable[[], str]

    def __new__(cls, english: str, russian: Callable[[], str]) -> Self:
        message = super().__new__(cls, english)
        message.russian = russian
        return message

    def __str__(self) -> str:
        return self

    def __add__(self, other: str) -> str:
        return joined("", (self, other))

    def __radd__(self, other: str) -> str:
        return joined("", (other, self))

    def __mul__(self, times: SupportsIndex) -> str:
        return joined("", [self] * times)

    def __reduce__(self) -> tuple[Any, ...]:
        return both, (str.__str__(self), self.russian())


def say(template: str, /, **fields: object) -> str:
    """A literal format string with named fields, which is also its key in `message_files/`.

    A field may be another message, or an error that holds one. `{count:row|rows}` is the word that fits the count;
    Russian gives three: `{count:строка|строки|строк}`.
    """
    return Message(_English().format(template, **fields), partial(_translated, template, fields))


def joined(separator: str, parts: Iterable[str]) -> str:
    """`str.join` for messages."""
    own = list(parts)
    return Message(separator.join(own), lambda: in_russian(separator).join(map(in_russian, own)))


def either(names: Iterable[str]) -> str:
    return joined(say(" or "), names)


def both(english: str, russian: str) -> str:
    """A text that comes in both languages, as a warning does."""
    return Message(english, partial(str, russian))


def recalled(text: str) -> str:
    """A fixed text that reaches us unmarked, as a command's help does, and is found by its English."""
    return text if isinstance(text, Message) else Message(text, lambda: catalogue().get(text, text))


def foreign(text: object, source: str = "libraries") -> str:
    """A library's own words. Those that `foreign_messages.toml` knows have their Russian."""
    english = str(text)
    return english if isinstance(english, Message) else Message(english, partial(_reworded, english, source))


def spoken(text: object) -> str:
    """A message, an error or a fault in the user's language. Any other text stays as it is."""
    return in_russian(text) if user_language() == "ru" else str.__str__(str(text))


def in_russian(text: object) -> str:
    message = foreign(text) if isinstance(text, BaseException) else str(text)
    return message.russian() if isinstance(message, Message) else message


def user_language() -> str:
    """`ru` or `en`: by the first of the variables that is set, or else by the language of Windows."""
    for variable in VARIABLES:
        if value := os.environ.get(variable):
            # LANGUAGE is a list in order of preference.
            names = [name.replace("-", "_").replace(".", "_").split("_")[0] for name in value.lower().split(":")]
            known = [name[:2] for name in names if name in ("ru", "russian", "en")]
            return known[0] if known else "en"
    return "ru" if _windows_language() & 0x3FF == _WINDOWS_RUSSIAN else "en"


def _windows_language() -> int:
    if sys.platform == "win32":
        import ctypes

        return int(ctypes.windll.kernel32.GetUserDefaultUILanguage())
    return 0


@cache
def catalogue() -> dict[str, str]:
    return {
        english: russian
        for file in toml_files("message_files", "pipeqra.study.messages").values()
        for english, russian in file.items()
    }


@cache
def _patterns() -> dict[str, dict[str, str]]:
    return tomllib.loads((files("pipeqra.study.messages") / "foreign_messages.toml").read_text(encoding="utf-8"))


def _reworded(text: str, source: str) -> str:
    for pattern, russian in _patterns()[source].items():
        text = re.sub(pattern, russian, text, flags=re.MULTILINE)
    return text


def _translated(template: str, fields: dict[str, object]) -> str:
    worded = {name: in_russian(x) if isinstance(x, str | BaseException) else x for name, x in fields.items()}
    return _Russian().format(catalogue().get(template, template), **worded)


class _English(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            return format_spec.split("|")[0 if value == 1 else 1]
        return format(value, format_spec)


class _Russian(_English):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.count("|") == 2:
            one, few, many = format_spec.split("|")
            return many if value % 100 in range(11, 15) else {1: one, 2: few, 3: few, 4: few}.get(value % 10, many)
        text = super().format_field(value, format_spec)
        return text.translate(_RUSSIAN_MARKS) if isinstance(value, int | float) else text
