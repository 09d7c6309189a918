"""From a file's bytes to its text."""

import codecs
import re
from typing import NamedTuple

from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import say

SAMPLE_BYTES = 200_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RUSSIAN_PAGES = ("windows-1251", "cp866", "koi8-r", "mac-cyrillic")


class Text(NamedTuple):
    text: str
    encoding: str
    is_guessed: bool = False


def decode(data: bytes, code_page: str | None = None) -> Text:
    """Unicode shows itself. Anything else is in the `code_page`, which is guessed if none is given."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    # UTF-16 has a zero byte by the end of its first line. One further on is a stray in a cell.
    if encoding == "utf-8" and b"\0" in data[: data.find(b"\n", 0, 2000) % 2000 + 2]:
        encoding = "utf-16-be" if data[:2000:2].count(0) > data[1:2000:2].count(0) else "utf-16-le"
    try:
        found = Text(data.decode(encoding), encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise UnreadableError(
                say("line {line} is not valid {encoding} text; save the file as UTF-8", line=line, encoding=encoding)
            ) from None
        page = code_page or guess_code_page(data)
        found = Text(data.decode(page, errors="replace"), page, code_page is None)
    if "\0" in found.text:
        line = found.text.count("\n", 0, found.text.index("\0")) + 1
        raise UnreadableError(say("the file is not text: line {line} holds a NUL character", line=line))
    return found


def is_mostly_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - broken > 2 * broken


def guess_code_page(data: bytes) -> str:
    """Russian words are runs of high bytes; in Western text these stand alone among Latin letters."""
    sample = b" ".join(re.findall(rb"[A-Za-z]?[\x80-\xff]+[A-Za-z]?", data))[:SAMPLE_BYTES]
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{2,}", sample)))
    beside_latin = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", sample))
    if in_runs < beside_latin:
        return "windows-1252"
    scores = {page: _russianness(sample.decode(page, errors="replace")) for page in _RUSSIAN_PAGES}
    best = max(scores, key=lambda page: scores[page])
    return best if scores[best] > 1.15 * scores["windows-1251"] + 2 else "windows-1251"


def _russianness(text: str) -> int:
    """The common letters in words that are shaped as Russian words are."""
    words = [word for word in re.findall(r"[^\x00-\x7f\xa0«»—–№]{3,}", text) if re.fullmatch("[А-яЁё]+", word)]
    shaped = "".join(word for word in words if word[1:].islower() or word.isupper()).lower()
    return sum(map(shaped.count, "оеаинтсрвл"))
