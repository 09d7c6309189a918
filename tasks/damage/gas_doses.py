"""The heat that equipment takes from the whole of a fire that follows its flow."""

from collections.abc import Callable

import numpy as np

from pipeqra.models.fire.burning import Burning, Flows
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.gas_setup import fire_setup_of
from pipeqra.tasks.engine.stage import EVERY_COLUMN, Inputs
from pipeqra.tasks.rows.results import OutflowCurve, Scenario
from pipeqra.tasks.zones.gas_bursts import PARAMETERS as BURST_PARAMETERS

READS = {"gas_outflow_curves": EVERY_COLUMN}
PARAMETERS = [
    *("fire", "harm", *BURST_PARAMETERS),
    *("numerics.footprint_nodes", "numerics.flame_strips", "numerics.fire_sharing_tolerance"),
]


def heat_doses(inputs: Inputs) -> Callable[[Scenario, str, Array, Array, Array], Array] | None:
    """∫ q dt in J/m², for a segment, a scenario, and breaks with a point in the frame of each; None if it is steady."""
    if not inputs.values.number("fire.follows_flow"):
        return None
    setup, curves = fire_setup_of(inputs.values), dict[str, list[OutflowCurve]]()

    def doses(segment: Scenario, scenario: str, chainage_m: Array, along_m: Array, across_m: Array) -> Array:
        if not curves:
            curves.update(inputs.by_line(OutflowCurve))
        own = [curve for curve in curves[segment.pipeline_id] if segment.from_km < curve.km < segment.to_km]
        points_m, found = 1e3 * np.array([curve.km for curve in own]), np.zeros(chainage_m.size)
        left_m = -across_m if scenario == "C12" else across_m
        for curve, is_own in zip(own, np.eye(len(own)), strict=True):
            weights = np.interp(chainage_m, points_m, is_own)
            if (rows := np.flatnonzero(weights)).size:
                flows = Flows(*map(np.asarray, (curve.time_s, curve.upstream_kg_s, curve.downstream_kg_s)))
                fire = Burning(flows, setup.wind_m_s(scenario), setup.model)
                found[rows] += weights[rows] * fire.heat_j_m2(along_m[rows], left_m[rows])
        return found

    return doses
