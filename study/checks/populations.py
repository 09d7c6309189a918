"""Populations that are likely not what they seem."""

import re

import numpy as np
import shapely
from scipy.spatial import KDTree

from pipeqra.models.geometry.geodesy import Route, earth_centred_m
from pipeqra.study.draft import Draft
from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import listed, notice
from pipeqra.study.parsing.rows import Row, Table

REACH_M = 3000.0
_PROBE = re.compile(r"\b(probe|point|точк|контрол)|\d\s*[mм]\b", re.I)
_WORD = re.compile("[а-яё]{4}", re.I)
_TOWN = re.compile(r"(г\.|г |город )|.+ г\.?$")
SMALLEST_TOWN = 500
"""A town with fewer people is more likely counted in thousands."""


def check_populations(table: Table, routes: list[Route], draft: Draft) -> None:
    """A settlement has a whole number of people, and more than none. Staff and visitors may be averages."""
    rows = [row for row in table.rows if "population" in row.values and row.geometry is not None]
    homes = [row for row in rows if row.values.get("kind", "residential") == "residential"]
    people = [row.values["population"] for row in homes if row.values["population"]]
    broken = [row for row in homes if row.values["population"] % 1]
    # A count in thousands has at most three decimals; a share of a census grid has more.
    is_short = all(round(count, 3) == count for count in people)
    named = [row for row in broken if _name(row)]
    if named and is_short and 3 * len(broken) >= len(people):
        message = say(
            "settlements have fractions of people, such as {population:g}, so the unit is likely thousands; "
            "head the column 'population, thousands' or 'Население, тыс. чел', or give whole people",
            population=named[0].values["population"],
        )
        draft.faults.append(Fault(table.file, named[0].number, table.headers.get("population"), message))
    elif broken and is_short:
        draft.notices.append(notice("fractional_people", table.file, names=_names(broken)))
    elif towns := [row for row in homes if 0 < row.values["population"] < SMALLEST_TOWN and _TOWN.match(_name(row))]:
        draft.notices.append(notice("small_towns", table.file, names=_names(towns)))
    empty = [
        row
        for row in rows
        if not any(row.values.get(f"{period}population") for period in ("", "day_", "night_"))
        and not _PROBE.search(_name(row) or ("probe" if isinstance(row.geometry, shapely.Point) else ""))
    ]
    if empty and routes:
        axes = KDTree(earth_centred_m(*np.concatenate([part for own in routes for part in own.parts(500.0)]).T))
        outlines = (earth_centred_m(*shapely.get_coordinates(row.geometry).T) for row in empty)
        if near := [row for row, own in zip(empty, outlines, strict=True) if np.min(axes.query(own)[0]) < REACH_M]:
            draft.notices.append(notice("named_but_empty", table.file, count=len(near), names=_names(near)))


def _name(row: Row) -> str:
    """Many lists have no names but their ids."""
    own_id = row.values.get("id", "")
    return str(row.values.get("name") or (own_id if _WORD.search(own_id) and "id" not in row.defaulted else ""))


def _names(rows: list[Row]) -> str:
    return listed([row.values.get("name") or row.values.get("id", "") for row in rows])
