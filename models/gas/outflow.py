"""Bell's outflow from one end of a ruptured gas line."""

from dataclasses import dataclass

import numpy as np

from pipeqra.models.gas.state import Gas, density_kg_m3
from pipeqra.models.pipe import bore_area_m2
from pipeqra.models.quantities import Array


@dataclass(frozen=True)
class Leg:
    """The pipe from the break to the compressor station on one side; an entry for each break point."""

    bore_m: Array
    mean_pressure_pa: Array
    length_m: Array
    valve_distance_m: Array
    valve_time_s: float
    feed_kg_s: float = 0.0
    trip_time_s: float = 0.0


class Outflow:
    """Flow against time from one leg.

    Until the valve shuts, G = Mn/(η²ε)·exp(−t/(η²ε)) + (Mg − Mn)/ε·exp(−t/ε); then G(tv)·exp(−(t − tv)/εx)
    (СТО Газпром 2-2.3-351-2009, as presented by VNIIGAZ). The slides define neither ε, η nor Mn, so these are
    Wilson's (secondary). The compressors add their flow until they trip or the valve shuts them off.
    """

    def __init__(self, leg: Leg, gas: Gas, friction_factor: float) -> None:
        k = gas.heat_capacity_ratio
        area_m2 = bore_area_m2(leg.bore_m)
        density = density_kg_m3(leg.mean_pressure_pa, gas)
        sound_m_s = np.sqrt(k * leg.mean_pressure_pa / density)
        self.leg = leg
        self.inventory_kg: Array = density * area_m2 * leg.length_m
        self.initial_flow_kg_s: Array = density * area_m2 * sound_m_s * (2 / (k + 1)) ** ((k + 1) / (2 * (k - 1)))
        friction_s = 2 / 3 * leg.length_m / sound_m_s * np.sqrt(k * friction_factor * leg.length_m / leg.bore_m)
        # A short leg cannot empty faster than a vessel. At η = 1 the formula is exactly that blowdown.
        self._slow_s = np.maximum(friction_s, self.inventory_kg / self.initial_flow_kg_s)
        eta = self.inventory_kg / (self._slow_s * self.initial_flow_kg_s)
        self._fast_s = eta**2 * self._slow_s
        self._fast_kg = self.inventory_kg * eta / (1 + eta)

    def flow_kg_s(self, time_s: float) -> Array:
        leg = self.leg
        if time_s <= leg.valve_time_s:
            return self._open_flow_kg_s(time_s) + (leg.feed_kg_s if time_s <= leg.trip_time_s else 0.0)
        at_closure = self._open_flow_kg_s(leg.valve_time_s)
        trapped_kg = self._trapped_kg()
        decay_per_s = np.divide(at_closure, trapped_kg, out=np.zeros_like(at_closure), where=trapped_kg > 0)
        return np.asarray(at_closure * np.exp(-(time_s - leg.valve_time_s) * decay_per_s))

    def total_kg(self) -> Array:
        """All the gas that escapes: before the valve shuts, from the shut-in pipe after it, and the feed."""
        leg = self.leg
        fed_kg = leg.feed_kg_s * min(leg.trip_time_s, leg.valve_time_s)
        return self.inventory_kg - sum(self._remaining_kg(leg.valve_time_s)) + self._trapped_kg() + fed_kg

    def _remaining_kg(self, time_s: float) -> tuple[Array, Array]:
        slow_kg = self.inventory_kg - self._fast_kg
        return self._fast_kg * np.exp(-time_s / self._fast_s), slow_kg * np.exp(-time_s / self._slow_s)

    def _open_flow_kg_s(self, time_s: float) -> Array:
        fast_kg, slow_kg = self._remaining_kg(time_s)
        return np.asarray(fast_kg / self._fast_s + slow_kg / self._slow_s)

    def _trapped_kg(self) -> Array:
        """The gas between valve and break at closure, with what remains spread evenly over the leg (assumed)."""
        leg = self.leg
        return np.asarray(sum(self._remaining_kg(leg.valve_time_s)) * leg.valve_distance_m / leg.length_m)
