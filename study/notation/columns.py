"""How a table of a study is described: its columns, their units and their ranges."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

_OTHER_UNITS: Mapping[str, Mapping[str, float]] = {
    "_mpa": {"_bar": 0.1, "_kgf_cm2": 0.0980665, "_kpa": 1e-3, "_atm": 0.101325, "_psi": 0.006894757293168},
    "_mm": {"_m": 1e3, "_cm": 10.0, "_in": 25.4},
    "_time_s": {"_time_min": 60.0, "_time_h": 3600.0},
    "_t": {"_kg": 1e-3},
    "_m3_h": {"_m3_s": 3600.0, "_m3_day": 1 / 24},
}


@dataclass(frozen=True)
class Column:
    """Text, a choice, yes or no, or a number. A `count` is a number in which 1,500 or 1.500 might mean either thing."""

    name: str
    kind: Literal["text", "choice", "flag", "number", "count"] = "text"
    required: bool = False
    lowest: float = 0.0
    highest: float = 1e12
    choices: tuple[str, ...] = ()

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "count")

    @property
    def is_chainage(self) -> bool:
        return self.name in ("km", "from_km", "to_km", "other_km", "start_km")

    @property
    def is_location(self) -> bool:
        return self in POINT

    def spellings(self) -> dict[str, float]:
        """Each header that gives this column, with the factor from its unit to ours."""
        names = {self.name: 1.0}
        for unit, others in _OTHER_UNITS.items():
            if self.name.endswith(unit):
                names |= {self.name.removesuffix(unit) + other: factor for other, factor in others.items()}
        return names


@dataclass(frozen=True)
class TableSpec:
    """`shapes` are the geometry types that a row may have; a table with none has no geometry.

    Rows of an `is_drawn_or_measured` table have a geometry or a chainage. A `is_bulk` one may have a million rows.
    """

    name: str
    columns: tuple[Column, ...]
    shapes: tuple[str, ...] = ()
    is_drawn_or_measured: bool = False
    is_bulk: bool = False

    def spellings(self) -> dict[str, tuple[Column, float]]:
        return {name: (column, factor) for column in self.columns for name, factor in column.spellings().items()}


def number(name: str, lowest: float, highest: float, required: bool = False) -> Column:
    return Column(name, "number", required, lowest, highest)


def choice(name: str, choices: tuple[str, ...], required: bool = False) -> Column:
    return Column(name, "choice", required, choices=choices)


def flag(name: str) -> Column:
    return Column(name, "flag")


def pressure(name: str, required: bool = False) -> Column:
    return number(name, 0.1, 32, required)


def km(name: str) -> Column:
    return number(name, 0, 40_000, required=True)


ID = Column("id", required=True)
NAME = Column("name")
LINE = Column("pipeline_id", required=True)
STRETCH = (LINE, km("from_km"), km("to_km"))
WKT = Column("wkt")
_GRID = (number(name, -1e8, 1e8) for name in ("easting", "northing", "x", "y"))
POINT = (number("latitude", -90, 90), number("longitude", -180, 360), *_GRID, WKT)
LINES, POLYGONS = ("LineString", "MultiLineString"), ("Polygon", "MultiPolygon")
