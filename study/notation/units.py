"""The units that a header or a cell may name, in English and Russian."""

import re
from dataclasses import dataclass
from functools import cache

from pipeqra.study.messages.language import both
from pipeqra.study.notation.folding import fold

PICKET_KM = 0.1
KGF_CM2_MPA = 0.0980665
MULTIPLE = re.compile(r"\b(?:тыс\w*|млн|млрд|миллион\w*|thousands?|millions?|ths|mln)\b", re.I)


@dataclass(frozen=True)
class Unit:
    """`spellings` holds, by the factor to this unit, names set apart by `|`. The first two are English and Russian.

    Where the unit `is_implied`, a header need not name it.
    """

    spellings: dict[float, str]
    is_implied: bool = False

    def label(self, factor: float = 1.0, language: str = "en") -> str:
        return self.spellings[factor].split("|")[language == "ru"]

    def message(self, factor: float = 1.0) -> str:
        return both(self.label(factor), self.label(factor, "ru"))


_METRES = "m|м|metres|meters|метр|метры|метров"
_RUBLES = {1.0: "rub|руб|рублей|р", 1e3: "thousand rub|тыс. руб", 1e6: "million rub|млн руб|mln rub"}
_SHARE = Unit({1.0: "share|доля|доли|доли ед", 0.01: "%|%|процентов"}, True)
_THOUSAND_PEOPLE = "thousand|тыс. чел|тыс. человек|тысяч человек|тыс. жит|тыс. жителей|тыс|thousands|thousand people"
_PEOPLE = Unit({1.0: "people|чел|человек|persons|жит|жителей", 1e3: _THOUSAND_PEOPLE}, True)


def _rubles_per(english: str, russian: str) -> Unit:
    pairs = {factor: names.split("|") for factor, names in _RUBLES.items()}
    return Unit({factor: f"{en}/{english}|{ru}/{russian}" for factor, (en, ru, *_) in pairs.items()})


BY_SUFFIX = {
    "_rub_km": _rubles_per("km", "км"),
    "_rub_ha": _rubles_per("ha", "га"),
    "_rub": Unit(_RUBLES),
    "_per_1000km_year": Unit(
        {
            1.0: "per 1000 km year|на 1000 км в год|per 1000km year|1/(1000 км·год)|1/1000км год|1/(тыс. км·год)"
            "|аварий/(1000 км·год)|1/(1000 km year)|на тыс. км в год",
            1e3: "per km year|на км в год|1/(км·год)|1/(km year)",
        }
    ),
    "_per_year": Unit({1.0: "per year|в год|1/год|1/year|год-1"}),
    "_per_day": Unit(
        {
            1.0: "per day|в сутки|авт/сут|ед/сут|1/сут|шт/сут",
            1e3: "thousand per day|тыс. в сутки|тыс. авт/сут|тыс. ед/сут",
        }
    ),
    "_per_km2": Unit({1.0: "per km2|чел/км²|на км2", 100.0: "per ha|чел/га"}),
    "_km_years": Unit({1.0: "km years|км·лет|км·год", 1e3: "thousand km years|тыс. км·лет|тыс. км·год"}),
    "_km_h": Unit({1.0: "km/h|км/ч|км/час", 3.6: "m/s|м/с"}),
    "_m_s": Unit({1.0: "m/s|м/с|м/сек", 1 / 3.6: "km/h|км/ч|км/час", 1 / 60: "m/min|м/мин"}),
    "_m3_h": Unit(
        {
            1.0: "m3/h|м³/ч|м3/час|куб. м/ч|нм3/ч",
            3600.0: "m3/s|м³/с",
            1 / 24: "m3/day|м³/сут|м3/сутки",
            1e3: "thousand m3/h|тыс. м³/ч",
            1e3 / 24: "thousand m3/day|тыс. м³/сут",
            1e6 / 24: "million m3/day|млн м³/сут",
        }
    ),
    "_mpa": Unit(
        {
            1.0: "MPa|МПа|МПа изб|MPag|Н/мм2|N/mm2",
            0.1: "bar|бар|barg|бар изб",
            KGF_CM2_MPA: "kgf/cm2|кгс/см²|кг/см2|кгс/см2 изб|кгс/кв. см|kg/cm2|ати|ат",
            1e-3: "kPa|кПа",
            0.101325: "atm|атм",
            0.006894757293168: "psi|psi|psig",
        }
    ),
    "_mm": Unit({1.0: "mm|мм", 1e3: _METRES, 10.0: "cm|см", 25.4: "in|дюйм|inch|inches|дюймы|дюймов"}),
    "_m2": Unit({1.0: "m2|м²|кв. м", 1e4: "ha|га"}),
    "_m3": Unit({1.0: "m3|м³|куб. м", 1e3: "thousand m3|тыс. м³"}),
    "_m": Unit({1.0: _METRES + "|м БС|м абс", 1e-2: "cm|см", 1e-3: "mm|мм", 1e3: "km|км", 0.3048: "ft|фут"}),
    "_km": Unit({1.0: "km|км|километр", 1e-3: _METRES, PICKET_KM: "picket|ПК|пикет|pk"}, True),
    "_s": Unit({1.0: "s|с|сек|sec|секунд", 60.0: "min|мин|минут|minutes", 3600.0: "h|ч|час|часов|hours"}),
    "_t": Unit({1.0: "t|т|тонн|tonnes", 1e-3: "kg|кг", 1e3: "thousand t|тыс. т"}),
    "_c": Unit({1.0: "°C|°C|C|град|град. C|K"}, True),
    "_percent": Unit({1.0: "%|%"}),
}
_DEGREES = Unit({1.0: "degrees|град|°|градусы|dd|с. ш.|в. д.|WGS 84|WGS84|N|E|° с. ш.|° в. д."}, True)
_POINTS = Unit({1.0: "points|балл|баллы|баллов|MSK-64|балл MSK-64|баллы MSK-64"}, True)
_PIECES = Unit({1.0: "pcs|шт|ед"}, True)
_BY_NAME = {
    "km": BY_SUFFIX["_km"],
    **dict.fromkeys(("population", "day_population", "night_population"), _PEOPLE),
    **dict.fromkeys(("share", "area_share", "overflow_share", "indoor_share", "night_indoor_share"), _SHARE),
    **dict.fromkeys(("vulnerability", "presence", "weight", "cause_weight"), _SHARE),
    **dict.fromkeys(("latitude", "longitude"), _DEGREES),
    **dict.fromkeys(("score", "map_a", "map_b", "map_c"), _POINTS),
    **dict.fromkeys(("count", "cars", "accidents"), _PIECES),
    **dict.fromkeys(("easting", "northing", "x", "y"), Unit({1.0: _METRES}, True)),
}


@cache
def unit_of(column: str) -> tuple[str, Unit | None]:
    """A column's name without its unit, and that unit."""
    if column in _BY_NAME:
        return column, _BY_NAME[column]
    for suffix, unit in BY_SUFFIX.items():
        if column.endswith(suffix):
            return column.removesuffix(suffix), unit
    return column, None


@cache
def factors(column: str) -> dict[str, float]:
    """The factor to a column's own unit from each folded name of a unit."""
    _, unit = unit_of(column)
    return {fold(name): x for x, names in (unit.spellings if unit else {}).items() for name in names.split("|")}


def is_implied(column: str) -> bool:
    """In a table of lines `Начало` is as likely a town as a km, and a depth may well be in metres."""
    _, unit = unit_of(column)
    return unit is None or column == "elevation_m" or (unit.is_implied and column not in ("start_km", "depth_km"))
