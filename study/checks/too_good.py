"""Warnings for values that take most of the risk away, as a slip of the unit or a 0 for unknown does."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import shapely

from pipeqra.models.geometry.geodesy import GEOD
from pipeqra.study.condition.rates import LEAST_SHARE
from pipeqra.study.draft import Draft
from pipeqra.study.messages.notices import listed, notice
from pipeqra.study.parsing.tables import Row, Table

LEAST_S = {"stop_time_s": 60, "crew_time_s": 300}
"""Less is likely a number of minutes or of hours."""
DEEPEST_M = 1.0
"""A pool of this depth or more is likely given in centimetres."""
THIN_PEOPLE, THIN_PER_KM2 = 100, 100
"""So many people, spread more thinly than this, are likely given the border of their lands and not of their homes."""
_TRAFFIC = ("vulnerability", "trips_per_year")
_ZEROS = {
    "places": ("presence", "vulnerability"),
    "roads": ("vehicles_per_day", "people_per_vehicle", *_TRAFFIC),
    "railways": ("trains_per_day", "people_per_car", *_TRAFFIC),
}


def warn_of_values(tables: Mapping[str, Table], draft: Draft) -> None:
    """One warning for each file, column and doubt, however many rows it has."""
    found: defaultdict[tuple[str, str, str], list[str]] = defaultdict(list)
    for code, row, column in _doubts(tables):
        found[code, row.file, column].append(str(row.number))
    for (code, file, column), numbers in found.items():
        draft.notices.append(notice(code, file, column=column, rows=listed(numbers, 5)))
    for row in tables["tanks"].rows:
        usual = draft.values.number(f"frequency.{row.values.get('kind', 'tank')}_per_year")
        if (rate := row.values.get("accidents_per_year", usual)) < LEAST_SHARE * usual:
            draft.notices.append(notice("low_tank_rate", row.values.get("id", ""), rate=rate, usual=usual))


def _doubts(tables: Mapping[str, Table]) -> Iterator[tuple[str, Row, str]]:
    for name, columns in _ZEROS.items():
        for row in tables[name].rows:
            yield from (("zero_exposure", row, column) for column in columns if row.values.get(column) == 0)
    for row in tables["places"].rows:
        people, is_drawn = row.values.get("population", 0), row.geometry is not None and row.geometry.area > 0
        if is_drawn and THIN_PEOPLE <= people < THIN_PER_KM2 * _area_km2(row):
            yield "thin_population", row, "population"
    for name in ("pipelines", "sections", "holes", "tanks"):
        for row in tables[name].rows:
            yield from (("short_time", row, key) for key, s in LEAST_S.items() if row.values.get(key, s) < s)
            if row.values.get("pool_layer_m", 0) >= DEEPEST_M:
                yield "deep_pool", row, "pool_layer_m"


def _area_km2(row: Row) -> float:
    return abs(float(GEOD.geometry_area_perimeter(shapely.orient_polygons(row.geometry))[0])) / 1e6
