"""One cell of a table, from what was typed to a checked value."""

import datetime
import math
import re
import unicodedata
from dataclasses import dataclass

from pipeqra.study.messages.faults import UnreadableError, nearest, suggestion
from pipeqra.study.messages.language import both, either, say
from pipeqra.study.notation import numerals, units
from pipeqra.study.notation.columns import Column
from pipeqra.study.notation.folding import fold
from pipeqra.study.notation.number_formats import Shown
from pipeqra.study.notation.vocabulary import choice_names, is_out_of_scope, value_names

LONGEST_NUMBER = 80
INCH_SIZES = range(26, 65, 2)
"""Pipe sizes in inches that would pass for millimetres."""

_FLAGS = {fold(word): True for word in ("yes", "y", "true", "1", "да", "есть", "истина")}
_FLAGS |= {fold(word): False for word in ("no", "n", "false", "0", "нет", "ложь")}
_NOTHING = {"", "-", "--", "–", "—", "−", "<Null>", "NULL"}
_UNKNOWN = {fold(word) for word in ("н/д", "нет данных", "n/a", "na", "null", "none")}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad")) | {0xA0: " ", 0x202F: " "}
_ERROR = re.compile(r"#(N/A|Н/Д|NAME\?|ИМЯ\?|[A-ZА-Я/0]+!)")
_DATE = re.compile(r"\d{1,2}[. -](янв|фев|мар|апр|май|июн|июл|авг|сен|окт|ноя|дек)|[а-я]{3}\.\d\d|\d\d\.\d\d\.\d{4}")
_WITH_UNIT = re.compile(r"(.*?\d)\s*([^\d\s.,+\-'’].*)")
_SIZES = re.compile(r"[1-9]\d{2,3}(\s*[,;/]\s*[1-9]\d{2,3})+(?![\d.])|\d\d((\s*[;/]\s*|,\s+)\d\d)+|\d\d(,\d\d){2}")
_INCH_PAIR = re.compile(r"[1-6][02468],[1-6][02468](?!\d)")
_IDS = ("id", "pipeline_id", "other_pipeline_id")
_OPPOSED = ("laying", "state", "status", "ground", "severity")
"""Choices in which a word and its opposite are spelt alike, so that the nearest one is no hint."""
_ROMAN = {"vi": 6.0, "vii": 7.0, "viii": 8.0, "ix": 9.0, "x": 10.0, "xi": 11.0, "xii": 12.0}


@dataclass(frozen=True)
class Marks:
    """The decimal marks that a table's other cells show, and whether semicolons part its cells.

    Excel writes semicolons exactly where the comma is the decimal mark.
    """

    shown: frozenset[str] = frozenset()
    has_semicolons: bool = False

    @property
    def comma_is_decimal(self) -> bool:
        return self.shown == {","} or (self.has_semicolons and self.shown != {"."})

    def point_is_decimal(self, column: Column) -> bool:
        """Km 2.600 is typed with a point often enough, whatever the file's own mark."""
        return "." in self.shown or (not self.shown and (column.is_chainage or not self.has_semicolons))


NO_MARKS = Marks()


class Merged(float):
    """A number that a row has only from a cell that is merged downwards."""


class MergedShown(Shown, Merged):
    """One that has a number format too."""


class MergedAcross(float):
    """A number that a column has only from a cell that is merged with the one to its left."""


def is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip() in _NOTHING
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def is_empty(cell: object, column: Column) -> bool:
    """`н/д` is no number and no choice, but it may be a name."""
    if is_blank(cell):
        return True
    is_word = column.kind != "text" and isinstance(cell, str) and not cell[0].isdigit() and "#" not in cell
    return is_word and fold(str(cell)) in _UNKNOWN


def as_text(cell: object) -> str:
    """A spreadsheet keeps the id 7 as 7.0; it is the same id as the text 7. `="007"` is how a CSV keeps zeros."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE).encode(errors="replace").decode())
    text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def parse(cell: object, column: Column, factor: float | None = 1.0, marks: Marks = NO_MARKS) -> str | float:
    """The value of a cell that is not blank, in the column's own unit.

    `factor` is that of the header's unit; with none, the cell must name its own.
    """
    text = as_text(cell)
    if isinstance(cell, MergedAcross):
        raise UnreadableError(say("is merged with the cell to its left; give each column its own value"))
    if _ERROR.fullmatch(text):
        raise UnreadableError(say("holds the spreadsheet error {text}; mend the formula", text=text))
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta) and column.name not in ("name", "year"):
        raise UnreadableError(
            say("holds the date or time {text}; format the cell as text or a number and type it again", text=text)
        )
    if column.kind == "text":
        if isinstance(cell, Shown) and not cell.unit:
            return cell.text
        return re.sub(r"^(\d+)\.0$", r"\1", text) if column.name in _IDS else text
    if column.kind == "flag":
        if text != "+" and fold(text) not in _FLAGS:
            raise UnreadableError(say("expected yes or no, got {text!r}", text=text))
        return text == "+" or _FLAGS[fold(text)]
    if column.kind == "choice":
        return _choice(text, column)
    if column.name == "diameter_mm" and isinstance(cell, str) and (_SIZES.match(text) or _INCH_PAIR.match(text)):
        raise UnreadableError(
            say("{text!r} looks like a list of sizes; give one, and the others as sections or as lines", text=text)
        )
    if isinstance(cell, Merged) and (column.kind == "count" or column.name.endswith(("_rub", "_t", "_m3"))):
        raise UnreadableError(say("is merged with the cell above, so it may be each row's or their sum; unmerge it"))
    if isinstance(cell, Shown):
        cell = _as_shown(cell, column, factor)
        text = as_text(cell)
    value, own_factor = _quantity(cell, text, column, factor, marks)
    factor = own_factor or factor
    if factor is None:
        raise UnreadableError(say("{text} has no unit; name one in the header or in the cell", text=text))
    if not _fits(value * factor, column):
        lowest, highest = column.lowest / factor, column.highest / factor
        hint = _hint(value, column, factor)
        raise UnreadableError(
            say(
                "expected a number from {lowest:g} to {highest:g}, got {value:g}{hint}",
                lowest=lowest,
                highest=highest,
                value=value,
                hint=hint,
            )
        )
    if column.name == "diameter_mm" and column.lowest > 1 and factor == 1 and not own_factor and value in INCH_SIZES:
        raise UnreadableError(
            say("{value:g} looks like inches; write {value:g} in, or {value:g} mm if that is meant", value=value)
        )
    # Rounding makes 73.5 bar and 7.35 MPa the same number, and so the same cache key.
    return float(f"{value * factor:.15g}") if factor != 1 else value


def _as_shown(cell: Shown, column: Column, factor: float | None) -> str | float:
    number = float(cell.text.rstrip("%")) if "+" not in cell.text.replace("e+", "") else None
    if number is None:
        return cell.text
    if (unit := "%" if cell.is_binding else cell.unit) and fold(unit) in units.factors(column.name):
        # With an exponent, 1.234 cannot be taken for thousands.
        return f"{number:.14e} {unit}"
    if cell.is_binding:
        raise UnreadableError(say("shows {text}, but the column is no share; change the cell's format", text=cell.text))
    if factor == 1 and units.MULTIPLE.search(cell.unit):
        raise UnreadableError(
            say("shows {text} {unit}, an unknown unit; name the unit in the header", text=cell.text, unit=cell.unit)
        )
    if cell.scale not in (1, factor) and not (factor == 1 and column.is_chainage):
        raise UnreadableError(
            say(
                "holds {cell:g} but shows {text}; clear its format, or name the unit shown",
                cell=float(cell),
                text=cell.text,
            )
        )
    return number


def names_unit(cell: object, column: Column) -> bool:
    if isinstance(cell, Shown):
        return cell.is_binding or fold(cell.unit) in units.factors(column.name)
    found = _WITH_UNIT.fullmatch(text := as_text(cell)[:LONGEST_NUMBER])
    return bool(found and fold(found[2]) in units.factors(column.name)) or (column.is_chainage and "+" in text)


def _choice(text: str, column: Column) -> str:
    names = choice_names(column.choices)
    if fold(text) in names:
        return names[fold(text)]
    if column.name in ("fluid", "product") and is_out_of_scope(text):
        raise UnreadableError(
            say("{text!r} is outside the methods, which cover sweet natural gas, crude, diesel and petrol", text=text)
        )
    meant = nearest(fold(text), names, cutoff=0.75)
    if column.name in _OPPOSED or not (meant or nearest(fold(text), column.choices)):
        every = both(", ".join(column.choices), ", ".join(f"{own} ({value_names(own)[0]})" for own in column.choices))
        raise UnreadableError(say("unknown value {text!r}; expected one of {names}", text=text, names=every))
    hint = say("; did you mean {match!r}?", match=names[meant]) if meant else suggestion(fold(text), column.choices)
    raise UnreadableError(say("unknown value {text!r}{hint}", text=text, hint=hint))


def _fits(value: float, column: Column) -> bool:
    return column.lowest <= value <= column.highest


def _quantity(
    cell: object, text: str, column: Column, factor: float | None, marks: Marks
) -> tuple[float, float | None]:
    """A number, and the factor of the unit that the cell itself names."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell) if abs(cell) < 1e300 else math.inf, None
    if len(text) > LONGEST_NUMBER:
        raise UnreadableError(say("expected a number, got {text!r}…", text=text[:LONGEST_NUMBER]))
    text = text.replace("−", "-").replace("–", "-").removeprefix("'")
    if found := numerals.readings(text):
        return _settled(text, found, column, factor or 1.0, marks), None
    if column.is_chainage and (km := numerals.chainage_km(text, factor == units.PICKET_KM)) is not None:
        return km, 1.0
    if column.name in ("latitude", "longitude") and (angle := numerals.degrees(text, column.name)) is not None:
        return angle, 1.0
    if column.name.startswith("map_") and fold(text) in _ROMAN:
        return _ROMAN[fold(text)], 1.0
    if split := re.fullmatch(r"(-?\d\.\d+e[+-]\d+) (.+)", text) or _WITH_UNIT.fullmatch(text):
        own = units.factors(column.name).get("in" if split[2] == '"' else fold(split[2]))
        if own and (found := numerals.readings(split[1])):
            return _settled(split[1], found, column, own, marks), own
    hint = say("; Excel has turned it into a date, so type it again") if _DATE.fullmatch(text.casefold()) else ""
    raise UnreadableError(say("expected a number, got {cell!r}{hint}", cell=str(cell), hint=hint))


def _settled(text: str, found: list[float], column: Column, factor: float, marks: Marks) -> float:
    """1,420 may be either of two numbers. The table's decimal mark or the column's range decides, or nothing does."""
    mark = "," if "," in text else "."
    is_whole = (column.kind == "count" or "_rub" in column.name) and factor == 1
    is_decimal = marks.comma_is_decimal if mark == "," else marks.point_is_decimal(column)
    if len(found) == 1 or (is_decimal and not is_whole):
        return found[0]
    if is_whole and marks.shown and mark not in marks.shown:
        return found[1]
    fitting = [value for value in found if _fits(value * factor, column)]
    if len(fitting) == 2:
        fraction = text.rstrip("0").rstrip(",.") if text.endswith("0") else f"{text}0"
        raise UnreadableError(
            say("{text!r} is ambiguous; write {found:.0f} or {fraction}", text=text, found=found[1], fraction=fraction)
        )
    return (fitting or found)[0]


def _hint(value: float, column: Column, factor: float) -> str:
    """The slip that would explain a number out of range."""
    if column.name == "latitude" and abs(value) <= 180:
        return say("; latitude and longitude may be swapped")
    if column.name in ("latitude", "longitude"):
        return say("; grid coordinates go in the columns easting and northing, with crs in study.toml")
    stem, unit = units.unit_of(column.name)
    usual = {"pressure_mpa": (0.1, units.KGF_CM2_MPA, 1e-3), "diameter_mm": (1e3, 25.4), "wall_mm": (1e3, 25.4)}
    others = next((own for name, own in usual.items() if column.name.endswith(name)), (0.01,))
    fitting = [x for x in others if unit and x in unit.spellings and x != factor and _fits(value * x, column)]
    if not unit or not fitting:
        return ""
    labels = [unit.message(x) for x in fitting[:2]]
    return say(
        "; if it is in {units}, say so in the header, as in '{stem}, {unit}'",
        units=either(labels),
        stem=stem,
        unit=labels[0],
    )
