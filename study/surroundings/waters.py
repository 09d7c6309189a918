"""Rivers and lakes."""

from collections.abc import Sequence

import numpy as np
import shapely

from pipeqra.models.geometry.breaks import Breaks
from pipeqra.models.geometry.geodesy import Route
from pipeqra.models.geometry.surroundings import Surroundings
from pipeqra.models.risk.dangerous_sections import Stretch, merge
from pipeqra.study.draft import Draft
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.shapes import repair
from pipeqra.study.parsing.tables import Row, Table

CROSSING_STEP_M = 5.0


def add_waters(table: Table, draft: Draft) -> None:
    if not table.rows and (draft.records["input_holes"] or draft.records["input_tanks"]):
        draft.notices.append(notice("no_waters"))
    for row in table.rows:
        if row.geometry is None or row.refused:
            continue
        repair(row, draft)
        values, name = row.values, row.values["id"]
        is_line = shapely.get_dimensions(row.geometry) == 1
        draft.records["input_waters"].append(
            {
                "water_id": name,
                "name": values.get("name", name),
                "width_m": draft.given_or(values, "waters", name, "width_m", "defaults.water_width_m")
                if is_line
                else 0,
                "basin_factor": draft.given_or(values, "waters", name, "basin_factor", "defaults.basin_factor"),
                "geometry": shapely.to_wkb(row.geometry),
                "source_file": row.file,
                "source_row": row.number,
            }
        )


def crossings_km(route: Route, rows: Sequence[Row], draft: Draft) -> list[tuple[float, float]]:
    """The stretches of a route that lie under water."""
    drawn = [row for row in rows if row.geometry is not None and not row.refused]
    if not drawn:
        return []
    shapes, usual_m = shapely.make_valid([row.geometry for row in drawn]), draft.values.number("defaults.water_width_m")
    widths_m = [
        0 if shape.area else row.values.get("width_m", usual_m) for row, shape in zip(drawn, shapes, strict=True)
    ]
    breaks = Breaks(route, 0.0, float(route.chainage_m[-1]), CROSSING_STEP_M)
    meetings = [window.meeting for window in Surroundings(list(shapes), widths_m).windows(breaks, CROSSING_STEP_M)]
    wet_m = np.concatenate([[], *(breaks.chainage_m(near.breaks)[near.distances_m == 0] for near in meetings)])
    stretches = merge(map(Stretch, wet_m - 0.51 * breaks.step_m, wet_m + 0.51 * breaks.step_m))
    return [(stretch.start_m / 1e3, stretch.end_m / 1e3) for stretch in stretches]
