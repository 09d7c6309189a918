"""One liquid line as the hydraulic models take it. The reader checks it, and the stages compute on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pipeqra.models.oil.drainage import Profile
from pipeqra.models.oil.liquid import Friction, hydraulic_gradient
from pipeqra.models.oil.pumping import PumpedSpan, Supply, along_gradient
from pipeqra.models.pipe import bore_area_m2
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.fluids import liquid
from pipeqra.study.parameters.registry import Values
from pipeqra.study.pipes.spans import spans


class LiquidLine:
    """Built from a line's rows of the input tables. With no profile it is level."""

    def __init__(
        self, line: Any, sections: Sequence[Any], profile: Any, stations: Sequence[Any], values: Values
    ) -> None:
        self.liquid = liquid(values, line.product)
        self.friction = Friction(values.number("spill.roughness_mm") / 1e3, 1 + values.number("spill.local_loss_share"))
        self.leg_m = values.number("spill.leg_km") * 1e3
        self.has_gradient = bool(stations) or not pd.isna(line.end_pressure_mpa)
        self.spans = [
            PumpedSpan(
                s.from_km * 1e3, s.to_km * 1e3, self._head_m(s.inlet_mpa), s.outlet_mpa and self._head_m(s.outlet_mpa)
            )
            for s in spans(line, stations)
        ]
        self._sections = sections
        edges_m = np.array([0.0, *(section.to_km * 1e3 for section in sections)])
        bores_m = np.array([section.diameter_mm - 2 * section.wall_mm for section in sections]) / 1e3
        flows_m3_s = np.array([section.flow_m3_h for section in sections]) / 3600
        self._gradients = hydraulic_gradient(flows_m3_s, bores_m, self.liquid, self.friction)
        given = (
            (edges_m, 0 * edges_m)
            if profile is None
            else (np.asarray(profile.chainage_m), np.asarray(profile.elevation_m))
        )
        chainage_m = np.union1d(edges_m, given[0][given[0] < edges_m[-1]])
        section = np.searchsorted(edges_m[:-1], chainage_m, side="right") - 1
        self.profile = Profile(chainage_m, np.interp(chainage_m, *given), bore_area_m2(bores_m)[section])
        self.is_level = not np.ptp(self.profile.elevation_m)
        self._friction_m = np.r_[0, np.cumsum(np.diff(chainage_m) * self._gradients[section[:-1]])]

    def supply(self, section_number: int, points_m: Array) -> Supply:
        """Normal operation at points of one section.

        Between stations the head follows the hydraulic gradient. Without them, and in a section that has its own
        pressure, that pressure holds at every point and is fed through a leg of assumed length.
        """
        section = self._sections[section_number - 1]
        if self.has_gradient and not section.has_own_pressure:
            return along_gradient(points_m, self.spans, *self.profile[:2], self._friction_m)
        leg_loss_m = np.full(points_m.size, self._gradients[section_number - 1] * self.leg_m)
        return Supply(np.full(points_m.size, self._head_m(section.pressure_mpa)), leg_loss_m, leg_loss_m)

    def elevation_m(self, points_m: Array) -> Array:
        return np.asarray(np.interp(points_m, self.profile.chainage_m, self.profile.elevation_m))

    def volume_m3(self, start_m: Array, end_m: Array) -> Array:
        """Beyond its ends the line is taken to go on as it is there."""
        x, _, area_m2 = self.profile
        held_m3 = np.r_[0, np.cumsum(np.diff(x) * area_m2[:-1])]

        def up_to(at_m: Array) -> Array:
            beyond_m3 = np.minimum(at_m, 0) * area_m2[0] + np.maximum(at_m - x[-1], 0) * area_m2[-1]
            return np.asarray(np.interp(at_m, x, held_m3) + beyond_m3)

        return up_to(end_m) - up_to(start_m)

    def _head_m(self, gauge_mpa: float) -> float:
        return gauge_mpa * 1e6 / self.liquid.weight_pa_m
