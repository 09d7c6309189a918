"""Heat flux from cylindrical flames, by integrating the view factor over their surface.

The surface is cut into straight strips. Along a strip the integral has a closed form; across the visible arc it
is a Gauss sum. The kernels call each other, so they stay in one file: Numba's cache watches only this one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numba import njit

from pipeqra.models.quantities import Array

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Cylinder:
    """The surface base + t·axis + cos θ·first_radius + sin θ·second_radius, for t from 0 to 1, in metres.

    Coordinates are along the pipe, to the left of it, and up. The two radii and the axis form a right-handed
    set; the axis may lean. `base_exposure` is the share of the base that no other flame covers.
    """

    base: Vector
    axis: Vector
    first_radius: Vector
    second_radius: Vector
    emissive_power_w_m2: float
    base_exposure: float = 0.0


@dataclass(frozen=True)
class Air:
    """Transmissivity ν = intercept − slope·lg r, between 0 and 1, with r in metres.

    For a pool fire it is exp(−extinction·x) instead, with x the distance from the edge of the flame's base.
    """

    intercept: float = 1.0
    slope: float = 0.0
    extinction_per_m: float = 0.0


def heat_flux_w_m2(flames: Sequence[Cylinder], along_m: Array, across_m: Array, air: Air, strips: int) -> Array:
    """q = Ef·φ·ν on receivers at ground level, each turned to take the most. Receivers lie outside the flames.

    СТО Газпром 2-2.3-351-2009, as presented by VNIIGAZ: φ = ∫ cos β1·cos β2/(π r²) dF. ν is taken strip by strip.
    """
    along_m, across_m = np.broadcast_arrays(along_m, across_m)
    vector = np.zeros((*along_m.shape, 3))
    for flame in flames:
        vector += flame.emissive_power_w_m2 * view_vectors(flame, along_m, across_m, air, strips)
    return np.asarray(np.linalg.norm(vector, axis=-1))


def view_vectors(flame: Cylinder, along_m: Array, across_m: Array, air: Air, strips: int) -> Array:
    """φ·ν at points of one shape, on receivers that face along the pipe, to its left and up."""
    x, y = along_m.flatten(), across_m.flatten()
    shape = np.array([flame.base, flame.axis, flame.first_radius, flame.second_radius], dtype=float)
    seen = _view_vectors(x, y, shape, flame.base_exposure, *_quadrature(strips), air.intercept, air.slope)
    if air.extinction_per_m:
        beyond_m = np.hypot(x - flame.base[0], y - flame.base[1]) - math.hypot(*flame.first_radius)
        seen *= np.exp(-air.extinction_per_m * beyond_m)[:, None]
    return seen.reshape(*along_m.shape, 3)


@cache
def _quadrature(strips: int) -> tuple[Array, Array]:
    """Strips crowd toward the middle of the arc, from which a receiver close to the flame takes nearly all."""
    nodes, weights = np.polynomial.legendre.leggauss(strips)
    return nodes * (1 + nodes**2) / 2, weights * (1 + 3 * nodes**2) / 2


@njit(cache=True, nogil=True)
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit(cache=True, nogil=True)
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@njit(cache=True, nogil=True)
def _plus(a: Vector, scale: float, b: Vector) -> Vector:
    return a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]


@njit(cache=True, nogil=True)
def _strip(start: Vector, span: Vector, length: float, intercept: float, slope: float) -> Vector:
    """ν·∫ r/(π|r|⁴) dt over r = start + t·span, with ν at the strip's flux-weighted distance."""
    per_length = 1 / length
    near = _dot(start, span) * per_length
    far = near + length
    foot = _plus(start, -near * per_length, span)
    h2 = max(_dot(foot, foot), 1e-9 * length**2)
    h, per_near2, per_far2 = math.sqrt(h2), 1 / (h2 + near**2), 1 / (h2 + far**2)
    inverse_square = math.atan2(h * length, h2 + near * far) / h
    inverse_fourth = (far * per_far2 - near * per_near2 + inverse_square) / (2 * h2)
    passed = intercept
    if slope:
        distance2 = inverse_square / inverse_fourth if inverse_fourth > 0 else _dot(start, start)
        passed -= slope / (2 * math.log(10)) * math.log(distance2)
    scale = min(1.0, max(0.0, passed)) * per_length / math.pi
    lengthwise = (per_near2 - per_far2) / 2
    return _plus(_plus((0.0, 0.0, 0.0), scale * inverse_fourth, foot), scale * lengthwise * per_length, span)


@njit(cache=True, nogil=True)
def _view_vectors(
    x: Array, y: Array, shape: Array, base_exposure: float, nodes: Array, weights: Array, intercept: float, slope: float
) -> Array:
    """The view factors, times ν, of receivers that face along each coordinate."""
    axis = (shape[1, 0], shape[1, 1], shape[1, 2])
    u = (shape[2, 0], shape[2, 1], shape[2, 2])
    v = (shape[3, 0], shape[3, 1], shape[3, 2])
    end_normal, u_normal, v_normal = _cross(u, v), _cross(v, axis), _cross(axis, u)
    volume = _dot(end_normal, axis)
    axis_m, radius_m, out = math.sqrt(_dot(axis, axis)), math.sqrt(_dot(v, v)), np.zeros((x.size, 3))
    end_cosines, end_sines = np.cos(math.pi / 2 * nodes), np.sin(math.pi / 2 * nodes)
    for i in range(x.size):
        base = (shape[0, 0] - x[i], shape[0, 1] - y[i], shape[0, 2])
        total = (0.0, 0.0, 0.0)
        # The side faces the receiver where a·cos θ + b·sin θ exceeds `volume`.
        a, b = -_dot(u_normal, base), -_dot(v_normal, base)
        size = math.sqrt(a**2 + b**2)
        if size > volume:
            half, middle_cos, middle_sin = math.acos(volume / size), a / size, b / size
            # The nodes are symmetric, so one sine serves two.
            for k in range(nodes.size // 2, nodes.size):
                own_cos, own_sin = math.cos(half * nodes[k]), math.sin(half * nodes[k])
                for side in range(-1 if 2 * k >= nodes.size else 1, 2, 2):
                    cos = middle_cos * own_cos - side * middle_sin * own_sin
                    sin = middle_sin * own_cos + side * middle_cos * own_sin
                    strip = _strip(_plus(_plus(base, cos, u), sin, v), axis, axis_m, intercept, slope)
                    total = _plus(total, weights[k] * half * (size * own_cos - volume), strip)
        # At most one end faces it; that end is cut into chords.
        height = -_dot(end_normal, base)
        centre, facing = base, -height * base_exposure
        if height > volume:
            centre, facing = _plus(base, 1.0, axis), height - volume
        if facing > 0:
            for k in range(nodes.size):
                cos, sin = end_cosines[k], end_sines[k]
                chord = _plus((0.0, 0.0, 0.0), 2 * cos, v)
                strip = _strip(_plus(_plus(centre, sin, u), -cos, v), chord, 2 * cos * radius_m, intercept, slope)
                total = _plus(total, weights[k] * math.pi * cos**2 * facing, strip)
        out[i, 0], out[i, 1], out[i, 2] = total
    return out
