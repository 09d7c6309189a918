"""Outlines as the models need them."""

import numpy as np
import shapely

from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.tables import Row


def repair(row: Row, draft: Draft) -> None:
    """Make a row's geometry valid, and unbroken where it crosses the antimeridian."""
    if isinstance(row.geometry, shapely.Point):
        return
    if np.ptp(shapely.get_coordinates(row.geometry)[:, 0]) > 180:
        row.geometry = shapely.transform(row.geometry, lambda points: np.c_[points[:, 0] % 360, points[:, 1]])
    if not row.geometry.is_valid:
        repaired = shapely.make_valid(row.geometry, method="structure", keep_collapsed=False)
        if repaired.is_empty:
            draft.faults.append(row.fault("geometry", say("the shape has no area or length")))
            return
        row.geometry = repaired
        draft.notices.append(notice("repaired_polygon", row.values.get("id", "")))
