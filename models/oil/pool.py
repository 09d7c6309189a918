"""The pool that a spill makes: its area, its shape on a slope, and the time that it takes to spread."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pipeqra.models.quantities import GRAVITY_M_S2, Array, Indices

REUTT_GALILEO = (1e3, 6e7)
REUTT_HOMOCHRONY = (1.5e3, 4e8)
"""The ranges of Reutt's experiments, as Kozlitin gives them."""


@dataclass(frozen=True)
class Pool:
    """An ellipse in the pipe's frame. Its major axis points `direction_rad` left of the flow."""

    area_m2: float
    axis_ratio: float = 1.0
    direction_rad: float = 0.0
    is_centred: bool = True

    @property
    def half_axes_m(self) -> tuple[float, float]:
        minor_m = math.sqrt(self.area_m2 / (math.pi * self.axis_ratio))
        return minor_m * self.axis_ratio, minor_m

    @property
    def offset_m(self) -> float:
        """From the hole to the centre: on a slope the hole is at the uphill focus."""
        major_m, minor_m = self.half_axes_m
        return 0.0 if self.is_centred else math.sqrt(major_m**2 - minor_m**2)

    def own_frame(self, along_m: Array, across_m: Array) -> tuple[Array, Array]:
        """Points of the pipe's frame, measured from the pool's centre along its major and minor axes."""
        cos, sin = math.cos(self.direction_rad), math.sin(self.direction_rad)
        return along_m * cos + across_m * sin - self.offset_m, across_m * cos - along_m * sin

    def pipe_frame(self, major_m: Array, minor_m: Array) -> tuple[Array, Array]:
        cos, sin = math.cos(self.direction_rad), math.sin(self.direction_rad)
        return (major_m + self.offset_m) * cos - minor_m * sin, (major_m + self.offset_m) * sin + minor_m * cos

    def outline_m(self) -> tuple[Array, Array]:
        angles = np.linspace(0, 2 * np.pi, 97)
        return self.pipe_frame(self.half_axes_m[0] * np.cos(angles), self.half_axes_m[1] * np.sin(angles))

    def growth_to(self, along_m: Array, across_m: Array) -> Array:
        """The share of its final size at which the pool, growing from the hole, touches each point."""
        (major_m, minor_m), offset_m = self.half_axes_m, self.offset_m
        x, y = self.own_frame(along_m, across_m)
        x, y, shift = (x + offset_m) / major_m, y / minor_m, offset_m / major_m
        return np.asarray((np.sqrt(x**2 + (1 - shift**2) * y**2) - shift * x) / (1 - shift**2))


@dataclass(frozen=True)
class Ground:
    """What shapes a pool at one point. Obstacles run beside the pipe, `gap_m` apart.

    `along_fall` is 1 where the ground falls with the flow, −1 where it falls against it, and 0 where it is level.
    """

    axis_ratio: float = 1.0
    direction_rad: float = 0.0
    along_fall: int = 0
    gap_m: float = math.inf

    def pool(self, area_m2: float) -> Pool:
        """A circle, or an ellipse of the same area. Between obstacles their gap is its minor axis (Kozlitin)."""
        free = Pool(area_m2, self.axis_ratio, self.direction_rad, is_centred=self.axis_ratio == 1)
        if math.isinf(self.gap_m) or np.abs(free.outline_m()[1]).max() <= self.gap_m / 2:
            return free
        ratio = max(1.0, 4 * area_m2 / (math.pi * self.gap_m**2))
        return Pool(area_m2, ratio, math.pi * (self.along_fall < 0), is_centred=not self.along_fall)

    def dyked_m2(self, free_m2: float, deepest_m2: float, dyke_m: float) -> float:
        """A pool spreads until it meets a dyke beside the pipe. It then deepens, and spreads again only when full."""
        half_width_m = np.abs(replace(self, gap_m=math.inf).pool(1.0).outline_m()[1]).max()
        if dyke_m > self.gap_m / 2:
            return free_m2
        return min(free_m2, max(float(dyke_m / half_width_m) ** 2 * (1 - 1e-9), deepest_m2))


@dataclass(frozen=True)
class SlopeRule:
    """Up to `level` a pool is a circle. Beyond it, its axis ratio is that of the nearest of `slopes`."""

    level: float
    slopes: tuple[float, ...]
    axis_ratios: tuple[float, ...]
    directions: int = 16

    def grounds(self, forward_falls: Array, leftward_fall: float, gap_m: float) -> tuple[list[Ground], Indices]:
        """The distinct grounds of some points, and the number of each point's."""
        slopes, turn = np.hypot(forward_falls, leftward_fall), 2 * math.pi / self.directions
        rows = np.abs(slopes[:, None] - self.slopes).argmin(axis=1)
        turns = np.rint(np.arctan2(leftward_fall, forward_falls) / turn).astype(np.intp) % self.directions
        along = np.sign(forward_falls).astype(np.intp) * (np.abs(forward_falls) > self.level)
        codes = np.where(slopes > self.level, (rows * self.directions + turns) * 3 + along + 1, -1)
        _, firsts, numbers = np.unique(codes, return_index=True, return_inverse=True)
        return [
            Ground(self.axis_ratios[rows[i]], int(turns[i]) * turn, int(along[i]), gap_m)
            if codes[i] >= 0
            else Ground(gap_m=gap_m)
            for i in firsts
        ], numbers


@dataclass(frozen=True)
class Reutt:
    """The constants of Kozlitin's eq. 9, which the paper omits."""

    factor: float
    galileo_exponent: float
    homochrony_exponent: float
    surface_factor: float

    def area_m2(self, volume_m3: Array, duration_s: Array, viscosity_m2_s: float) -> Array:
        """The circle of radius √K·ℓ·A·Ga^m·Ho^n, with ℓ the cube root of the volume. NaN beyond the experiments."""
        size_m = np.cbrt(np.maximum(volume_m3, 1e-12))
        galileo, homochrony = GRAVITY_M_S2 * size_m**3 / viscosity_m2_s**2, GRAVITY_M_S2 * duration_s**2 / size_m
        is_valid = (galileo.clip(*REUTT_GALILEO) == galileo) & (homochrony.clip(*REUTT_HOMOCHRONY) == homochrony)
        ratio = self.factor * galileo**self.galileo_exponent * homochrony**self.homochrony_exponent
        return np.where(is_valid, np.pi * self.surface_factor * (size_m * ratio) ** 2, np.nan)


def spreading_time_s(volume_m3: Array | float, layer_m: float, start_radius_m: float, end_radius_m: Array) -> Array:
    """The time in which a cylinder of liquid slumps from one radius to another: dR/dt = √(2g(h − h_min)).

    Kozlitin's eq. 14 prints the divisor as √(2g·h_min), which does not even give seconds. It is h_min·√(2g).
    """

    def term(radius_m: Array | float) -> Array:
        return np.asarray(np.sqrt(np.maximum(volume_m3 / np.pi - layer_m * radius_m**2, 0)))

    return np.maximum(term(start_radius_m) - term(end_radius_m), 0) / (layer_m * math.sqrt(2 * GRAVITY_M_S2))


def bunded_pool(
    volume_m3: float, layer_m: float, bund_area_m2: float, bund_height_m: float, wave_share: float
) -> tuple[float, float]:
    """The area of a collapsed tank's pool, and the volume that gets past its bund.

    The bund holds the pool to its free area, but for the share that the wave throws over and what it has no room for.
    """
    held_m3 = min(volume_m3 * (1 - wave_share), bund_area_m2 * bund_height_m)
    return min(held_m3 / layer_m, bund_area_m2) + (volume_m3 - held_m3) / layer_m, volume_m3 - held_m3
