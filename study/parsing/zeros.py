"""Zeros that may stand for nothing. MapInfo keeps no empty number, and ArcGIS writes none to a Shapefile."""

from pipeqra.study.formats.raw import RawTable
from pipeqra.study.messages.notices import Notice, listed, notice
from pipeqra.study.notation.columns import Column
from pipeqra.study.parsing.headers import Meaning
from pipeqra.study.parsing.rows import Table

_PERIODS = ("day_population", "night_population")
_CAUTIOUS = ("escape_speed_m_s", "cover_m", "indoor_share", "night_indoor_share", "overflow_share")
"""A zero in these never lowers the risk below that of an empty cell."""
_POSITIONS = ("vertex", "elevation_m")
_DELAYS = ("closing_time_s", "trip_time_s", "reaction_time_s")


def empty_zeros(raw: RawTable, found: dict[int, Meaning], file: str) -> list[Notice]:
    """Where a format stores every empty number as 0, make such cells empty again. The text 0 stays."""
    if not raw.stores_empty_as_zero:
        return []
    doubtful = [position for position, meaning in found.items() if _may_be_empty(meaning.column)]
    periods = [position for position in doubtful if found[position].column.name in _PERIODS]
    emptied: set[int] = set()
    for index, row in enumerate(raw.rows):
        # People by day and none by night is a row that somebody has filled in.
        is_filled = any(row[position] for position in periods)
        zeros = {i for i in doubtful if row[i] == 0 and not (is_filled and i in periods)}
        raw.rows[index] = [None if i in zeros else cell for i, cell in enumerate(row)]
        emptied |= zeros
    return [notice("zeros_as_empty", file, names=listed([raw.header[i] for i in sorted(emptied)]))] if emptied else []


def _may_be_empty(column: Column) -> bool:
    is_own = column.is_chainage or column.is_location or column.name in (*_CAUTIOUS, *_POSITIONS)
    return column.is_numeric and not is_own and (column.lowest > 0 or not column.required)


def doubt_zeros(table: Table) -> list[Notice]:
    """Nothing shuts and nobody runs at once. Such a zero also comes of a formula on an empty cell."""
    found = []
    for name in _DELAYS:
        if rows := [str(row.number) for row in table.rows if row.values.get(name) == 0 and name not in row.defaulted]:
            found.append(notice("zero_delay", table.file, name=table.headers[name], rows=listed(rows)))
    return found
