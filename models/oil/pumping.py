"""The head along a running liquid line, and what leaks from a hole until the pumps stop (Kozlitin, eq. 1-3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeqra.models.quantities import GRAVITY_M_S2, Array

FRICTION_EXPONENT = 1.75
"""Friction grows as this power of the flow, by Blasius. It scales a leg's normal loss to the flow of a leak."""


class Supply(NamedTuple):
    """Normal operation at some points, in metres of liquid.

    `upstream_m` is the head lost on the way from the station. `downstream_m` is how far the head here can fall
    before the flow onward stops.
    """

    head_m: Array
    upstream_m: Array
    downstream_m: Array


@dataclass(frozen=True)
class PumpedSpan:
    """From a station to the next, with the pressure heads at its two ends. The last may be unknown.

    `known_m` are more points of the gradient, each a chainage and a head.
    """

    start_m: float
    end_m: float
    inlet_m: float
    outlet_m: float | None
    known_m: tuple[tuple[float, float], ...] = ()


def along_gradient(
    points_m: Array, spans: Sequence[PumpedSpan], chainage_m: Array, elevation_m: Array, friction_m: Array
) -> Supply:
    """The supply at points between stations. `friction_m` is the head lost from the start to each vertex.

    Where the pressure at the end of a span is known, the gradient is scaled to meet it (Kozlitin, eq. 2).
    """
    supply = Supply(*(np.zeros(points_m.size) for _ in range(3)))
    owner = np.searchsorted([span.start_m for span in spans], points_m, side="right") - 1
    for number in np.unique(owner):
        span, own = spans[number], owner == number
        known = [(span.start_m, span.inlet_m), *span.known_m]
        at_m, heads_m = np.array(known if span.outlet_m is None else [*known, (span.end_m, span.outlet_m)]).T
        x = np.union1d(chainage_m[(chainage_m > span.start_m) & (chainage_m < span.end_m)], np.r_[at_m, span.end_m])
        z, lost_m = (np.asarray(np.interp(x, chainage_m, values)) for values in (elevation_m, friction_m))
        lost_m -= lost_m[0]
        by_friction_m, stated_m = np.interp(at_m, x, lost_m), z[0] + span.inlet_m - np.interp(at_m, x, z) - heads_m
        lost_m = np.interp(lost_m, by_friction_m, stated_m) + np.maximum(lost_m - by_friction_m[-1], 0)
        upstream_m = np.interp(points_m[own], x, lost_m)
        level_m = z[0] + span.inlet_m - upstream_m
        summit_m = np.maximum.accumulate(z[::-1])[::-1][np.searchsorted(x, points_m[own]).clip(max=x.size - 1)]
        supply.head_m[own] = level_m - np.interp(points_m[own], x, z)
        supply.upstream_m[own] = upstream_m
        supply.downstream_m[own] = np.minimum(lost_m[-1] - upstream_m, level_m - summit_m)
    return supply


def steepest_climb(chainage_m: Array, elevation_m: Array, window_m: float) -> tuple[float, float, float]:
    """The greatest rise in the direction of flow within any window: its foot, its top, and its height."""
    x = np.unique(np.r_[chainage_m, chainage_m - window_m, chainage_m + window_m].clip(chainage_m[0], chainage_m[-1]))
    z = np.interp(x, chainage_m, elevation_m)
    starts = np.searchsorted(x, x - window_m * (1 + 1e-12))
    lowest_m = np.minimum.reduceat(np.r_[z, np.inf], np.column_stack([starts, np.arange(x.size) + 1]).ravel())[::2]
    top = int((z - lowest_m).argmax())
    return float(x[top - z[starts[top] : top + 1][::-1].argmin()]), float(x[top]), float(z[top] - lowest_m[top])


def leak_m3_s(supply: Supply, flow_m3_s: Array, orifice_m2: Array, most_supply: float) -> Array:
    """q = μ·A·√(2g·ΔH), where `orifice_m2` is μ·A.

    With the normal head this overshoots for a large hole, so the head is found at which the hole takes just what
    the upstream leg brings and the downstream one does not. The pumps give at most `most_supply` times their flow.
    """
    head_m = np.maximum(supply.head_m, 0)
    low, high = np.zeros_like(head_m), head_m.copy()
    for _ in range(50):
        middle = (low + high) / 2
        fall_m = head_m - middle
        brought = np.minimum((1 + fall_m / np.maximum(supply.upstream_m, 1e-6)) ** (1 / FRICTION_EXPONENT), most_supply)
        onward = np.maximum(1 - fall_m / np.maximum(supply.downstream_m, 1e-6), 0) ** (1 / FRICTION_EXPONENT)
        is_high = orifice_m2 * np.sqrt(2 * GRAVITY_M_S2 * middle) > flow_m3_s * (brought - onward)
        low, high = np.where(is_high, low, middle), np.where(is_high, middle, high)
    return np.asarray(orifice_m2 * np.sqrt(2 * GRAVITY_M_S2 * low))


def relaxed_share(pressure_pa: Array, slenderness: Array, bulk_modulus_pa: float, steel_modulus_pa: float) -> Array:
    """The share of its volume that a pipe gives up as its pressure falls to nothing: P·(1/K + D/(E·δ)).

    `slenderness` is D/δ.
    """
    return np.asarray(pressure_pa * (1 / bulk_modulus_pa + slenderness / steel_modulus_pa))


def relaxed_m3(give_m3: Array, first_m3_s: Array, duration_s: float) -> Array:
    """How much of that passes a hole in a time. The rate goes as √P, so it falls evenly and ends at 2V/q₀."""
    done = np.minimum(duration_s * first_m3_s / np.maximum(2 * give_m3, 1e-12), 1)
    return np.asarray(give_m3 * done * (2 - done))
