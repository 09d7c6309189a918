"""Numbers, chainages and angles as people type them."""

import re
from collections.abc import Iterable

from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import say

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[.,])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_POWER = re.compile(r"(?:([+-]?\d+(?:[.,]\d+)?)\s*[·×xх*∙⋅]\s*)?10(?:\^\(?([+-]?\d+)\)?|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))")
_RAISED = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_CHAINAGE = re.compile(r"(?P<mark>км|km|пк|pk)?\.?\s*(\d+)\s*(?P<after>км|km)?\s*\+\s*(\d+)([.,]\d+)?\s*[мm]?", re.I)
_MARKED = re.compile(r"(км|km|пк|pk)\.?\s*(\d+([.,]\d+)?)", re.I)
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(rf"""([+-]?){_PART}(?:\s*[°º˚d:\s]\s*(?:{_PART}(?:\s*['′’`:\s]\s*(?:{_PART}\s*["″”'′’]*)?)?)?)?""")
_SIDES = {
    "latitude": {"n": 1, "с": 1, "c": 1, "сш": 1, "s": -1, "ю": -1, "юш": -1},
    "longitude": {"e": 1, "е": 1, "в": 1, "b": 1, "вд": 1, "w": -1, "з": -1, "зд": -1},
}


def readings(text: str) -> list[float]:
    """What a text may mean: nothing, one number, or for the like of 1,420 the fraction and then the thousands."""
    if _EITHER.fullmatch(text):
        return [float(text.replace(",", ".")), float(re.sub("[.,]", "", text))]
    text = re.sub(r"(?<=\d)[Ее](?=[+-]?\d)", "e", text)
    if _SPACED.fullmatch(text):
        text = re.sub(r"[\s'’]", "", text)
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped["group"], "")
    elif power := _POWER.fullmatch(text):
        text = f"{power[1] or 1}e{power[2] or power[3].translate(_RAISED)}"
    return [float(text.replace(",", "."))] if _PLAIN.fullmatch(text) else []


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The marks that some cells show to be decimal, as 7,4 and 0.125 and 1.234,5 do."""
    marks: set[str] = set()
    for cell in cells:
        if not isinstance(cell, str) or _EITHER.fullmatch(text := cell.strip()):
            continue
        if _PLAIN.fullmatch(text) or _SPACED.fullmatch(text):
            marks |= {",", "."}.intersection(text)
        elif grouped := _GROUPED.fullmatch(text):
            marks |= {",", "."} - {grouped["group"]}
    return marks


def chainage_km(text: str, counts_pickets: bool) -> float | None:
    """226+600 is kilometres and metres; ПК 2266+00 is hundreds of metres, and metres."""
    if marked := _MARKED.fullmatch(text):
        return float(marked[2].replace(",", ".")) / (1 if marked[1].casefold() in ("км", "km") else 10)
    if not (found := _CHAINAGE.fullmatch(text)):
        return None
    mark, whole, digits = (found["mark"] or found["after"] or "").casefold(), float(found[2]), found[4]
    metres = float(digits + (found[5] or "").replace(",", "."))
    is_picket = mark in ("пк", "pk") or (not mark and counts_pickets and len(digits) < 3)
    if not mark and not is_picket and len(digits) < 3:
        raise UnreadableError(
            say(
                "{text!r} is ambiguous; write ПК {text} for pickets, or {whole:g}+{digits:0>3} for km",
                text=text,
                whole=whole,
                digits=digits,
            )
        )
    if metres >= (step_m := 100 if is_picket else 1000):
        raise UnreadableError(
            say("expected fewer than {step_m} metres after the plus sign, got {text!r}", step_m=step_m, text=text)
        )
    return round((whole * step_m + metres) / 1e3, 9)


def degrees(text: str, axis: str) -> float | None:
    """Degrees, minutes and seconds, with a sign or the letter of a hemisphere."""
    if not (split := re.fullmatch(r"([^\d+-]*)([+-]?\d(?:.*\d)?\W*)(\D*)", text)):
        return None
    before, body, after = split.groups()
    side = re.sub(r"[\s.]", "", before + after).casefold()
    if not (found := _ANGLE.fullmatch(body.strip())):
        return None
    if side and side not in _SIDES[axis]:
        if any(side in sides for sides in _SIDES.values()):
            raise UnreadableError(
                say("{text!r} is not a {axis}; latitude and longitude are swapped", text=text, axis=axis)
            )
        return None
    parts = [float(part.replace(",", ".")) for part in found.groups()[1:] if part]
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise UnreadableError(say("expected whole degrees, then minutes and seconds below 60, got {text!r}", text=text))
    sign = -1 if found[1] == "-" else _SIDES[axis].get(side, 1)
    return sign * sum(part / 60**power for power, part in enumerate(parts))
