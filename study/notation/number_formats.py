"""What a spreadsheet's number format makes of a number."""

import re
from functools import lru_cache

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(General|.)', re.S | re.I)
_DIGITS = "0#?"


class Shown(float):
    """A stored number and its look. `text` has all its digits, whatever the format rounds away.

    An `is_binding` text, a percentage or a chainage, replaces the number. `scale` is what the format divides it by.
    """

    text: str = ""
    unit: str = ""
    scale: float = 1.0
    is_binding: bool = False


@lru_cache(maxsize=1024)
def _pieces(code: str) -> tuple[str, str, str, bool]:
    """The words before the digits, the pattern of the digits, the words after them, and whether it is a percentage."""
    tokens: list[tuple[str, bool]] = []
    for found in _TOKEN.finditer(code):
        if found[3] == ";":
            break
        sign = "#" if (found[3] or "").casefold() == "general" else found[3]
        tokens.append((sign or found[1] or found[2] or "", bool(sign)))
    digits = [i for i, (text, is_sign) in enumerate(tokens) if is_sign and text in _DIGITS]
    if not digits:
        return "", "", "", False
    first, last = digits[0], digits[-1] + 1
    while tokens[last : last + 1] == [(",", True)]:
        last += 1
    before, pattern, after = ("".join(t for t, _ in own) for own in (tokens[:first], tokens[first:last], tokens[last:]))
    return before.strip(), pattern, after.strip(), ("%", True) in tokens


def shown(value: float, code: str) -> float:
    """The number itself where the format only rounds it or groups its digits."""
    before, pattern, after, is_percent = _pieces(code)
    cell = Shown(value)
    if is_percent:
        cell.text, cell.is_binding = f"{value * 100:.15g}%", True
    elif plus := re.fullmatch(r"[0#?,]*\s*(км|km)?\s*\+\s*([0#?]+)(\.[0#?]*)?", pattern):
        whole, rest = divmod(round(value, 6), 10 ** len(plus[2]))
        metres = f"{rest:0{len(plus[2]) + 7}.6f}".rstrip("0").rstrip(".")
        cell.text, cell.is_binding = f"{before} {whole:.0f}{plus[1] or ''}+{metres}".strip(), True
    elif pattern.endswith(",") or before or after:
        cell.scale, cell.unit = 1e3 ** (len(pattern) - len(pattern.rstrip(","))), after or before
        cell.text = f"{value / cell.scale:.15g}"
    elif re.fullmatch("00+", pattern) and value.is_integer():
        cell.text = f"{value:0{len(pattern)}.0f}"
    else:
        return value
    return cell
