"""What a table holds that its author may not see or mean."""

import re

from pipeqra.study.formats.raw import RawTable
from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import Notice, listed, notice
from pipeqra.study.notation import numerals, units
from pipeqra.study.notation.cells import as_text, is_blank
from pipeqra.study.notation.number_formats import Shown
from pipeqra.study.parsing.headers import Meaning

_GARBLED = re.compile(r"[À-ÿ]{4}|\ufffd|\?{3}|[─-▓]|(?:[РС][\u0080-¿Ђ-Џђ-џ‘-™]){2}|(?:[ÐÑ][^\x00-\x7f]){2}")


def check_doubts(
    raw: RawTable, found: dict[int, Meaning], file: str, faults: list[Fault], notices: list[Notice]
) -> None:
    if raw.is_hidden:
        notices.append(notice("hidden_sheet", file))
    if raw.hidden_rows:
        notices.append(
            notice("hidden_rows", file, count=len(raw.hidden_rows), rows=listed(list(map(str, raw.hidden_rows))))
        )
    if hidden := [raw.header[i] for i in found if i in raw.hidden_columns and raw.has_values(i)]:
        notices.append(notice("hidden_columns", file, names=listed(hidden)))
    for position, meaning in found.items():
        column, header = meaning.column, raw.header[position]
        is_percent = column.name.endswith("_percent") or (meaning.factor == 0.01 and column.highest == 1)
        is_picket = column.is_chainage and meaning.factor == units.PICKET_KM
        if not (is_percent or is_picket or column.name == "name"):
            continue
        given = [row[position] for row in raw.rows if not is_blank(row[position])]
        bare = [cell for cell in given if isinstance(cell, float) and not isinstance(cell, Shown) and cell]
        typed = [read[0] for cell in given if type(cell) in (str, int) and (read := numerals.readings(as_text(cell)))]
        is_small = is_percent and 0 < max(map(abs, bare + typed), default=0) <= 1
        if column.name == "name":
            if garbled := next((text for text in map(as_text, given) if _GARBLED.search(text)), None):
                notices.append(notice("garbled_names", file, name=garbled[:40]))
        elif raw.hides_formats and bare and (is_small or is_picket):
            message = say("a number format may change what these cells show, and it cannot be read here; save as .xlsx")
            faults.append(Fault(file, raw.header_row, header, message))
        elif is_small and column.highest == 1:
            notices.append(notice("small_percentages", file, name=header))
