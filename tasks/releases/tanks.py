"""Stage 4 for tanks and road tankers: all of the contents is lost at once."""

import numpy as np
import pandas as pd

from pipeqra.models.oil.pool import Ground, bunded_pool, spreading_time_s
from pipeqra.study.parameters.fluids import liquid
from pipeqra.tasks.common.spills import pool_columns, releases_of
from pipeqra.tasks.engine.stage import Inputs, Outputs, Stage
from pipeqra.tasks.hazards.tanks import READS, tank_table
from pipeqra.tasks.rows.base import rows_of
from pipeqra.tasks.rows.lines import InputTank


class _Tank(InputTank):
    product: str
    pool_layer_m: float
    volume_m3: float


def releases(inputs: Inputs) -> Outputs:
    found = []
    for tank in rows_of(_Tank, tank_table(inputs)):
        bund = tank.bund_area_m2, tank.bund_height_m, tank.overflow_share
        area_m2, beyond_m3 = bunded_pool(tank.volume_m3, tank.pool_layer_m, *bund)
        spreading_s = spreading_time_s(tank.volume_m3, tank.pool_layer_m, tank.diameter_m / 2, np.sqrt(area_m2 / np.pi))
        columns = {
            "km": 0.0,
            "pumped_kg": 0.0,
            "drained_kg": tank.mass_kg,
            "overflow_kg": beyond_m3 / tank.volume_m3 * tank.mass_kg,
            "spreading_s": float(spreading_s),
            "burning_s": tank.mass_kg / area_m2 / liquid(inputs.values, tank.product).burning_kg_m2_s,
        }
        found.append(tank._asdict() | pool_columns(Ground(), area_m2) | columns)
    return {"spills": found, "releases": releases_of(pd.DataFrame(found))}


RELEASES = Stage("releases", "tank", releases, READS, ["spills", "releases"], ["liquid"])
