"""The tables and reaches of a fire that follows its flow. Like fires share tables, in whichever shard they lie."""

from functools import cached_property, lru_cache

import numpy as np

from pipeqra.models.fire.burning import Burning, Flows, burning_lethality
from pipeqra.models.fire.like_fires import SIZE_EXPONENT, Rung, reaches_across_m, rungs_of
from pipeqra.models.fire.thermal_harm import Escape
from pipeqra.models.footprints.footprint import Footprint, centred_axes, extent_m
from pipeqra.models.footprints.intensity import FATAL_FLUX, HEAT_FLUX, LEAST, intensity_footprint
from pipeqra.models.harm.burst_harm import Burst, with_burst
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.gas_setup import FireSetup
from pipeqra.tasks.zones.gas_effects import Effect, Reaches, mirrored
from pipeqra.warehouse.codecs import encode_footprint, encode_scaled

FLUX_EXPONENT = 0.42
"""The reach of a flux grows as this power of the flow: between 0.4 at the cap on emissive power and 0.47 below it."""
TIP_S = 5.0

Source = Rung | bytes
"""What a table is made from: a rung of the ladder, or a break's own flows."""


class BreakFires:
    """The fires of one break point. One that stands for a whole even stretch has tables of its own."""

    def __init__(self, flows: Flows, is_alone: bool, setup: FireSetup) -> None:
        self._flows, self._setup, self._delay_s = flows, setup, setup.model.ignition_delay_s
        self._rungs = (None, None) if is_alone or not setup.tolerance else rungs_of(flows, self._delay_s)
        self._fits: dict[tuple[float | None, Escape], tuple[Source, float, float]] = {}

    def mean_kg_s(self, duration_s: float) -> tuple[float, float]:
        return self._flows.mean_kg_s(self._delay_s, self._delay_s + duration_s)

    @cached_property
    def lasting_kg_s(self) -> float:
        """The mean flow of the time over which the flux on property is averaged."""
        return sum(self.mean_kg_s(self._setup.mean_s))

    def lethality(self, scenario: str, burst: Burst, escape: Escape) -> Effect:
        wind_m_s = self._setup.wind_m_s(scenario)
        if (wind_m_s, escape) not in self._fits:
            self._fits[wind_m_s, escape] = self._fit(wind_m_s, escape)
        source, along, across = self._fits[wind_m_s, escape]
        return _scaled(_lethality(source, wind_m_s, escape, burst, scenario == "C12", self._setup), along, across)

    def heat_flux(self, scenario: str) -> Effect:
        wind_m_s, setup = self._setup.wind_m_s(scenario), self._setup
        if rung := self._rungs[wind_m_s is None]:
            scale = (self.lasting_kg_s / sum(_mean_kg_s(rung, setup.mean_s, self._delay_s))) ** FLUX_EXPONENT
            return _scaled(_heat_flux(rung, wind_m_s, scenario == "C12", setup), scale, scale)
        return _heat_flux(self._own, wind_m_s, scenario == "C12", setup)

    @cached_property
    def _own(self) -> bytes:
        return np.array(self._flows).tobytes()

    def _fit(self, wind_m_s: float | None, escape: Escape) -> tuple[Source, float, float]:
        """The source of the table, and its scales along the pipe and across it."""
        if rung := self._rungs[wind_m_s is None]:
            size_m, like_m = _rung_reaches_m(rung, wind_m_s, escape, self._setup)
            fire = Burning(self._flows, wind_m_s, self._setup.model)
            far, near = reaches_across_m(fire, size_m, escape, self._setup.steady.probit) / like_m
            if abs(far / near - 1) <= 2 * self._setup.tolerance:
                along = across = float(far + near) / 2
                if wind_m_s is None:
                    own, like = self.mean_kg_s(TIP_S), _mean_kg_s(rung, TIP_S, self._delay_s)
                    along = sum(flow**SIZE_EXPONENT for flow in own) / sum(flow**SIZE_EXPONENT for flow in like)
                return rung, along, across
        return self._own, 1.0, 1.0


def _scaled(effect: Effect, along: float, across: float) -> Effect:
    if along == across == 1:
        return effect
    reaches = [(name, level, along * along_m, across * across_m) for name, level, along_m, across_m in effect.reaches]
    return Effect(encode_scaled(effect.stored, along, across), reaches, effect.stored)


def _burning(source: Source, wind_m_s: float | None, setup: FireSetup) -> Burning:
    if isinstance(source, Rung):
        return Burning(source.flows(setup.model.ignition_delay_s), wind_m_s, setup.model)
    return Burning(Flows(*np.frombuffer(source).reshape(3, -1)), wind_m_s, setup.model)


@lru_cache(maxsize=8192)
def _mean_kg_s(rung: Rung, duration_s: float, delay_s: float) -> tuple[float, float]:
    return rung.flows(delay_s).mean_kg_s(delay_s, delay_s + duration_s)


@lru_cache(maxsize=8192)
def _rung_reaches_m(rung: Rung, wind_m_s: float | None, escape: Escape, setup: FireSetup) -> tuple[float, Array]:
    fire = _burning(rung, wind_m_s, setup)
    size_m = fire.mean_fire(setup.fatal.time_s).length_m
    return size_m, reaches_across_m(fire, size_m, escape, setup.steady.probit)


@lru_cache(maxsize=16_384)
def _lethality(
    source: Source, wind_m_s: float | None, escape: Escape, burst: Burst, is_mirrored: bool, setup: FireSetup
) -> Effect:
    """A level of lethality reaches as far as the dose or the burst carries it. The fatal flux has its own row."""
    footprint, reaches = _fire_lethality(source, wind_m_s, escape, setup)
    whole = _with_burst(footprint, burst)
    reaches = [
        (name, level, max(along_m, least_m), max(across_m, least_m))
        for name, level, along_m, across_m in reaches
        for least_m in [0.0 if name == FATAL_FLUX else burst.reach_m(level)]
    ]
    return Effect(encode_footprint(mirrored(whole) if is_mirrored else whole), reaches)


_with_burst = lru_cache(maxsize=64)(with_burst)


@lru_cache(maxsize=2048)
def _fire_lethality(
    source: Source, wind_m_s: float | None, escape: Escape, setup: FireSetup
) -> tuple[Footprint, Reaches]:
    steady = setup.steady
    found = burning_lethality(_burning(source, wind_m_s, setup), escape, steady.probit, setup.fatal, steady.nodes)
    reaches = [("lethality", level, *found.by_dose.reach_m(level)) for level in steady.lethality_levels]
    return found.whole, [*reaches, (FATAL_FLUX, setup.fatal.flux_w_m2 / 1e3, *found.fatal_m)]


@lru_cache(maxsize=8192)
def _heat_flux(source: Source, wind_m_s: float | None, is_mirrored: bool, setup: FireSetup) -> Effect:
    footprint, reaches = _mean_flux(source, wind_m_s, setup)
    return Effect(encode_footprint(mirrored(footprint) if is_mirrored else footprint), reaches)


@lru_cache(maxsize=64)
def _mean_flux(source: Source, wind_m_s: float | None, setup: FireSetup) -> tuple[Footprint, Reaches]:
    """The mean of the fire's first minutes, to which the thresholds of property and nature apply."""
    fire, levels_kw_m2, nodes = (
        _burning(source, wind_m_s, setup),
        setup.steady.flux_levels_kw_m2,
        setup.steady.nodes // 2,
    )

    def mean_w_m2(along_m: Array, across_m: Array) -> Array:
        return fire.heat_j_m2(along_m, across_m, setup.mean_s) / setup.mean_s

    half_m = fire.extent_m(mean_w_m2, min(LEAST[HEAT_FLUX], 1e3 * min(levels_kw_m2)), 2 * nodes)
    axes = centred_axes(*half_m, (2 * nodes + 1, 2 * nodes + 1))
    flux_w_m2 = fire.on_grid(mean_w_m2, *axes)
    reaches = [(HEAT_FLUX, level, *extent_m(*axes, np.log(flux_w_m2), np.log(1e3 * level))) for level in levels_kw_m2]
    return intensity_footprint(HEAT_FLUX, lambda *_: flux_w_m2, *half_m, nodes), reaches
