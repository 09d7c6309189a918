"""CSV as Excel with Russian settings opens it on a double click: UTF-8 with its mark, semicolons, decimal commas."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from pipeqra.warehouse.messages import printable

_FORMULA_SIGNS = "=+\\-@＝＋－＠"
_FORMULA = re.compile(rf"""[\s"]*[{_FORMULA_SIGNS}]""")
# Excel with English settings splits at commas, whatever the quotes.
_FORMULA_AFTER_COMMA = re.compile(rf"""(?<=,)(?="*[{_FORMULA_SIGNS}])""")
_NUMBER_OR_DATE = re.compile(r"\s*\d[\d\s.,:/%eE+-]*")
_KEPT_AS_TYPED = re.compile(r"0|[1-9]\d{0,10}")


def excel_csv(header: Sequence[str], rows: Sequence[Sequence[object]]) -> bytes:
    return "".join(";".join(map(_cell, row)) + "\r\n" for row in (header, *rows)).encode("utf-8-sig", "replace")


def _cell(cell: object) -> str:
    if cell is None or (isinstance(cell, float) and not math.isfinite(cell)):
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, int | float | Decimal):
        return str(cell).replace(".", ",")
    text = re.sub(r"[\t\n]", " ", printable(cell.hex() if isinstance(cell, bytes) else str(cell)))
    # Excel would turn the id 007 into 7, and 1.2 into the first of February.
    is_mistaken = isinstance(cell, str) and _NUMBER_OR_DATE.fullmatch(text) and not _KEPT_AS_TYPED.fullmatch(text)
    mark = "'" if _FORMULA.match(text) or is_mistaken else ""
    return '"' + mark + _FORMULA_AFTER_COMMA.sub("'", text).replace('"', '""') + '"'
