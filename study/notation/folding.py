"""Names as they are compared: whatever their case, punctuation, and alphabet where two letters look alike."""

import re
import unicodedata
from functools import lru_cache

_ALIKE = str.maketrans("авеёкмнорстухі", "abeekmhopctyxi")
_SIGNS = str.maketrans({"%": " percent ", "№": " nr ", "₽": " rub ", "″": " in ", "°": " deg ", "º": " deg ", "^": ""})


@lru_cache(maxsize=65_536)
def fold(text: str) -> str:
    """`Diameter, mm` and `diameter (mm)` are both diameter_mm; a Cyrillic С is a Latin C."""
    plain = unicodedata.normalize("NFKC", text.translate(_SIGNS)).casefold().translate(_ALIKE)
    return re.sub(r"[\W_]+", "_", plain).strip("_")


def fold_id(text: str) -> str:
    """An id keeps its punctuation, as 1-1 and 1.1 may be two lines."""
    return re.sub("[‐-―−]", "-", "".join(text.split()).casefold().translate(_ALIKE))
