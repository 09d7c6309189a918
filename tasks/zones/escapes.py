"""People who start to run later, or run more slowly, than the method's own person."""

from dataclasses import replace

import pandas as pd

from pipeqra.models.fire.thermal_harm import Escape
from pipeqra.tasks.rows.surroundings import InputEscape


def own_escape(usual: Escape, row: InputEscape) -> Escape:
    """What a row leaves empty is the method's."""
    return replace(
        usual,
        reaction_s=usual.reaction_s if pd.isna(row.reaction_time_s) else row.reaction_time_s,
        speed_m_s=usual.speed_m_s if pd.isna(row.escape_speed_m_s) else row.escape_speed_m_s,
    )
