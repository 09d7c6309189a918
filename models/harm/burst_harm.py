"""Harm to people from the burst itself and from unignited gas, and its sum with the harm of a fire."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.special import ndtr, ndtri

from pipeqra.models.footprints.footprint import DEVIATE_LIMIT, NEAR_CERTAIN, Footprint, centred_axes
from pipeqra.models.gas.air_wave import WaveModel, impulse_pa_s, overpressure_pa
from pipeqra.models.gas.dispersion import Dispersion, jet_excess
from pipeqra.models.gas.fragments import Fragments, fragment_lethality
from pipeqra.models.harm.spill_harm import EDGE_SHARPNESS, LEAST_BLAST_LETHALITY
from pipeqra.models.oil.vapour_cloud import blast_deviate
from pipeqra.models.quantities import Array

_DISTANCES_M = np.geomspace(0.01, 1e4, 600)
_SUBCELLS = np.linspace(-0.4, 0.4, 5)


@dataclass(frozen=True)
class Burst:
    """The air wave and the fragments of one rupture, which are the same in every scenario."""

    wave_energy_j: float
    wave: WaveModel
    fragments: tuple[Fragments, ...]

    def lethality(self, distance_m: Array) -> Array:
        wave = np.interp(distance_m, _DISTANCES_M, self._wave_lethality)
        return np.asarray(1 - (1 - wave) * (1 - fragment_lethality(distance_m, self.fragments)))

    def reach_m(self, probability: float) -> float:
        """How far it kills with some probability or more."""
        return float(_DISTANCES_M[self._lethality >= probability].max(initial=0))

    @cached_property
    def _lethality(self) -> Array:
        return self.lethality(_DISTANCES_M)

    @cached_property
    def radius_m(self) -> float:
        """Nobody is harmed further away."""
        wave_m = _DISTANCES_M[self._wave_lethality > 0].max(initial=1.0)
        return max([float(wave_m), *(kind.range_m for kind in self.fragments if kind.count)])

    @cached_property
    def _wave_lethality(self) -> Array:
        wave = _DISTANCES_M, self.wave_energy_j, self.wave
        lethality = ndtr(blast_deviate(overpressure_pa(*wave), impulse_pa_s(*wave)))
        return np.where(lethality >= LEAST_BLAST_LETHALITY, lethality, 0.0)


def with_burst(footprint: Footprint, burst: Burst) -> Footprint:
    """Independent chances of death: 1 − (1 − P_own)(1 − P_burst). The table grows if the burst reaches beyond it."""
    nodes, deviate = len(footprint.deviate) // 2, footprint.deviate.astype(float)
    own_m = np.array([footprint.half_along_m, footprint.half_across_m])
    half_m = np.maximum(own_m, burst.radius_m * (1 + 2 / nodes))
    along_m, across_m = centred_axes(half_m[0], half_m[1], deviate.shape)
    if (half_m > own_m).any():
        places = np.meshgrid(nodes * (1 + along_m / own_m[0]), nodes * (1 + across_m / own_m[1]), indexing="ij")
        deviate = map_coordinates(deviate, places, order=1, mode="grid-constant", cval=-DEVIATE_LIMIT)
    distance_m = np.hypot(along_m[:, None], across_m)
    near = distance_m <= burst.radius_m
    near &= deviate < NEAR_CERTAIN
    deviate[near] = -ndtri(ndtr(-deviate[near]) * (1 - burst.lethality(distance_m[near])))
    return Footprint(half_m[0], half_m[1], deviate.clip(-DEVIATE_LIMIT, DEVIATE_LIMIT).astype(np.float32))


def plume_footprint(radius_m: float, burst: Burst, nodes: int) -> Footprint:
    """Everyone suffocates within a radius of the crater; beyond it the plume is overhead."""
    half_m = max(radius_m, burst.radius_m) * (1 + 4 / nodes)
    along_m, across_m = centred_axes(half_m, half_m, (2 * nodes + 1, 2 * nodes + 1))
    deviate = EDGE_SHARPNESS * (radius_m - np.hypot(along_m[:, None], across_m)) * nodes / half_m
    return with_burst(Footprint(half_m, half_m, deviate.clip(-DEVIATE_LIMIT, DEVIATE_LIMIT).astype(np.float32)), burst)


def jets_footprint(forward_m: float, back_m: float, model: Dispersion, burst: Burst, nodes: int) -> Footprint:
    """Everyone suffocates where a jet is as rich as on its axis at its given reach.

    A jet may be thinner than a cell, so each node takes the share of its cell that a jet covers.
    """
    half_across_m = max(model.jet_spread * max(forward_m, back_m), burst.radius_m) * (1 + 4 / nodes)
    half_along_m = max(max(forward_m, back_m) * (1 + 4 / nodes), half_across_m)
    along_m, across_m = centred_axes(half_along_m, half_across_m, (2 * nodes + 1, 2 * nodes + 1))
    x, y = along_m[:, None, None], across_m[None, :, None] + _SUBCELLS * half_across_m / nodes
    covered = (np.maximum(jet_excess(x, y, forward_m, model), jet_excess(-x, y, back_m, model)) >= 0).mean(axis=2)
    deviate = ndtri(covered).clip(-DEVIATE_LIMIT, DEVIATE_LIMIT).astype(np.float32)
    return with_burst(Footprint(half_along_m, half_across_m, deviate), burst)
