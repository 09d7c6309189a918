"""People who start to run later, or run more slowly, than the method's own person."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pipeqra.models.thermal_harm import Escape


def own_escape(usual: Escape, row: Any) -> Escape:
    """Of a row of `input_escapes`. What it leaves empty is the method's."""
    stated = {"reaction_s": row.reaction_time_s, "speed_m_s": row.escape_speed_m_s}
    return replace(usual, **{name: value for name, value in stated.items() if not pd.isna(value)})
