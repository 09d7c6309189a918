"""Warnings, in both languages of the report. They are stored as text, so an old run keeps its own wording."""

from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, fields

import pandas as pd

from pipeqra.study.data_files import toml_files
from pipeqra.study.messages.language import both, in_russian

WORDING = {
    code: texts
    for file in toml_files("notice_files", "pipeqra.study.messages").values()
    for code, texts in file.items()
}


@dataclass(frozen=True)
class Notice:
    code: str
    subject_id: str
    message_en: str
    message_ru: str

    def __str__(self) -> str:
        return both(self.message_en, self.message_ru)


def notice(code: str, subject: str = "", **values: str | float) -> Notice:
    def worded(text: str, decimal: str, words: Callable[[str], str]) -> str:
        shown = {k: words(v) if isinstance(v, str) else f"{v:.8g}".replace(".", decimal) for k, v in values.items()}
        return text.format(subject=subject, **shown)

    return Notice(code, subject, worded(WORDING[code]["en"], ".", str), worded(WORDING[code]["ru"], ",", in_russian))


def notice_table(notices: Iterable[Notice]) -> pd.DataFrame:
    return pd.DataFrame(map(astuple, dict.fromkeys(notices)), columns=[field.name for field in fields(Notice)])


def listed(names: list[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + ", …" * (len(names) > most)
