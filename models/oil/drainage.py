"""Gravity drainage of a stopped liquid line through a hole, on its real profile (Kozlitin, eq. 4-6).

Air enters at the top, so on each side the liquid that can leave is what lies higher than everything between it and
the hole; the rest stays in pockets. The paper's eq. 7 is garbled, so Bernoulli's equation is solved step by step.
The kernels call each other, so they stay in one file: Numba's cache watches only this one.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from pipeqra.models.quantities import Array

_G = 9.80665
_NEAR, _FAR, _LOW, _HIGH, _VOLUME, _BEST = range(6)
"""The columns of a side: a row for each piece that can drain, from the hole outward. `_VOLUME` is cumulative."""


class Profile(NamedTuple):
    """Straight pieces between vertices; `area_m2` is the bore of the piece that starts at each vertex."""

    chainage_m: Array
    elevation_m: Array
    area_m2: Array


class Drain(NamedTuple):
    """One hole. `suction_m` is the head that a vacuum above the liquid holds back; it is 0 where air enters."""

    orifice_m2: float
    bore_m: float
    viscosity_m2_s: float
    roughness_m: float
    local_factor: float
    suction_m: float
    duration_s: float
    steps: int


@njit(cache=True, nogil=True)
def friction_factor(reynolds: float, relative_roughness: float) -> float:
    """Darcy's λ by Stokes, Blasius, Altshul or Shifrinson, according to the Reynolds number."""
    if reynolds < 2320:
        return 64 / reynolds
    if reynolds * relative_roughness < 10:
        return 0.3164 / math.sqrt(math.sqrt(reynolds))
    if reynolds * relative_roughness < 500:
        return 0.11 * math.sqrt(math.sqrt(relative_roughness + 68 / reynolds))
    return 0.11 * math.sqrt(math.sqrt(relative_roughness))


@njit(cache=True, nogil=True)
def drain(profile: Profile, holes_m: Array, open_m: Array, shut_m: Array, shut_s: Array, hole: Drain) -> Array:
    """For each hole: the volume that drains, and how long it runs. Returns those two rows.

    The other arrays have a row for each side, upstream first: how far the pipe is open at first, how far once the
    valve has shut, and when it shuts. Times count from the stop of the pumps.
    """
    out = np.zeros((2, holes_m.size))
    up, down = np.empty((profile.chainage_m.size + 1, 6)), np.empty((profile.chainage_m.size + 1, 6))
    for i in range(holes_m.size):
        first = up[: _survey(profile, holes_m[i], -1, open_m[0, i], hole, up)]
        second = down[: _survey(profile, holes_m[i], 1, open_m[1, i], hole, down)]
        left = [_volume_within(first, open_m[0, i]), _volume_within(second, open_m[1, i])]
        shut = [_volume_within(first, shut_m[0, i]), _volume_within(second, shut_m[1, i])]
        flows, time_s = (1.0, 1.0), 0.0
        while time_s < hole.duration_s:
            step_s = min(hole.duration_s / hole.steps, hole.duration_s - time_s)
            for side in range(2):
                if time_s >= shut_s[side, i]:
                    left[side] = min(left[side], shut[side])
                else:
                    step_s = min(step_s, shut_s[side, i] - time_s)
            flows = _flows(first, second, left[0], left[1], flows, hole)
            if flows[0] + flows[1] <= 0:
                break
            for side, whole in enumerate((shut[0], shut[1])):
                if flows[side] > 0:
                    # No step takes more than a small share of a side, nor more than is left on it.
                    step_s = min(
                        step_s, max(min(left[side], (left[side] + whole) * 2 / hole.steps), 1e-9) / flows[side]
                    )
            middle = _flows(
                first, second, left[0] - flows[0] * step_s / 2, left[1] - flows[1] * step_s / 2, flows, hole
            )
            # Where two surfaces are level, the flow may have changed sides by the middle. It must not count on both.
            shares = max(middle[0], flows[0] / 2), max(middle[1], flows[1] / 2)
            scale = max(middle[0] + middle[1], (flows[0] + flows[1]) / 2) / (shares[0] + shares[1])
            for side in range(2):
                gone = min(left[side], scale * shares[side] * step_s)
                gone = left[side] if left[side] - gone < 1e-6 and gone > 0 else gone
                left[side] -= gone
                out[0, i] += gone
            time_s += step_s
        out[1, i] = min(time_s, hole.duration_s)
    return out


@njit(cache=True, nogil=True)
def _survey(profile: Profile, hole_m: float, side: int, reach_m: float, hole: Drain, rows: Array) -> int:
    """Fill `rows` with the pieces of one side that can drain, and return their number."""
    x, z = profile.chainage_m, profile.elevation_m
    edge = min(max(int(np.searchsorted(x, hole_m)) - 1, 0), x.size - 2)
    level_m = z[edge] + (z[edge + 1] - z[edge]) * (hole_m - x[edge]) / (x[edge + 1] - x[edge]) + hole.suction_m
    count, near, height, crest, volume, best = 0, 0.0, -hole.suction_m, 1e-9, 0.0, 0
    while 0 <= edge < x.size - 1 and near < reach_m:
        vertex = edge + 1 if side > 0 else edge
        far, end = abs(x[vertex] - hole_m), z[vertex] - level_m
        if far > reach_m:
            far, end = reach_m, height + (end - height) * (reach_m - near) / (far - near)
        if end >= crest - 1e-10 and end >= height - 1e-10 and far > near:
            start = (
                near if height >= crest - 1e-10 else near + (far - near) * min(1.0, (crest - height) / (end - height))
            )
            if far > start:
                volume += profile.area_m2[edge] * (far - start)
                if count and _rank(end, far, hole) >= _rank(rows[best, _HIGH], rows[best, _FAR], hole):
                    best = count
                rows[count, _NEAR], rows[count, _FAR], rows[count, _LOW], rows[count, _HIGH] = start, far, crest, end
                rows[count, _VOLUME], rows[count, _BEST] = volume, best
                count += 1
            crest = max(crest, end)
        near, height, edge = far, end, edge + side
    return count


@njit(cache=True, nogil=True)
def _volume_within(rows: Array, distance_m: float) -> float:
    volume = 0.0
    for row in rows:
        if distance_m <= row[_NEAR]:
            break
        volume += (row[_VOLUME] - volume) * min(1.0, (distance_m - row[_NEAR]) / (row[_FAR] - row[_NEAR]))
    return volume


@njit(cache=True, nogil=True)
def _resistance(length_m: float, flow_m3_s: float, hole: Drain) -> float:
    """The head lost in a length of pipe, over the square of the flow."""
    area_m2 = math.pi / 4 * hole.bore_m**2
    reynolds = max(flow_m3_s / area_m2 * hole.bore_m / hole.viscosity_m2_s, 1.0)
    factor = hole.local_factor * friction_factor(reynolds, hole.roughness_m / hole.bore_m)
    return factor * max(length_m, hole.bore_m) / (hole.bore_m * 2 * _G * area_m2**2)


@njit(cache=True, nogil=True)
def _rank(head_m: float, length_m: float, hole: Drain) -> float:
    """The square of the flow that a surface would drive alone, with the friction of a metre a second."""
    return head_m / (_resistance(length_m, math.pi / 4 * hole.bore_m**2, hole) + 1 / (2 * _G * hole.orifice_m2**2))


@njit(cache=True, nogil=True)
def _driver(rows: Array, volume_m3: float, hole: Drain) -> tuple[float, float]:
    """The head and the length of pipe that set a side's flow while it holds this volume.

    That is its free surface, unless a nearer crest would drain faster: there the column would part and let air in.
    Taking the faster errs high, and is why a nearer valve can never spill more.
    """
    if volume_m3 <= 0 or not len(rows):
        return 0.0, 1.0
    k = min(int(np.searchsorted(rows[:, _VOLUME], volume_m3)), len(rows) - 1)
    before = rows[k - 1, _VOLUME] if k else 0.0
    share = (volume_m3 - before) / max(rows[k, _VOLUME] - before, 1e-300)
    head_m = rows[k, _LOW] + share * (rows[k, _HIGH] - rows[k, _LOW])
    length_m = rows[k, _NEAR] + share * (rows[k, _FAR] - rows[k, _NEAR])
    if k:
        crest = rows[int(rows[k - 1, _BEST])]
        if _rank(crest[_HIGH], crest[_FAR], hole) > _rank(head_m, length_m, hole):
            return float(crest[_HIGH]), float(crest[_FAR])
    return float(head_m), float(length_m)


@njit(cache=True, nogil=True)
def _flows(
    first: Array, second: Array, first_m3: float, second_m3: float, guess: tuple[float, float], hole: Drain
) -> tuple[float, float]:
    """The flows from both sides that leave the hole just the head which drives their sum through it."""
    (head1, length1), (head2, length2) = _driver(first, first_m3, hole), _driver(second, second_m3, hole)
    orifice = 1 / (2 * _G * hole.orifice_m2**2)
    one, two = guess
    for _ in range(30):
        k1, k2 = (
            _resistance(length1, one if one > 0 else 1.0, hole),
            _resistance(length2, two if two > 0 else 1.0, hole),
        )
        alone1, alone2 = math.sqrt(head1 / (k1 + orifice)), math.sqrt(head2 / (k2 + orifice))
        before = one + two
        if orifice * alone1**2 >= head2:
            one, two = alone1, 0.0
        elif orifice * alone2**2 >= head1:
            one, two = 0.0, alone2
        else:
            low, high = 0.0, min(head1, head2)
            for _ in range(24):
                head = (low + high) / 2
                one, two = math.sqrt((head1 - head) / k1), math.sqrt((head2 - head) / k2)
                low, high = (head, high) if orifice * (one + two) ** 2 > head else (low, head)
            # Where friction is slight the two flows are ill-conditioned, but their sum is not.
            scale = math.sqrt(head / orifice) / (one + two) if head > min(head1, head2) / 2 else 1.0
            one, two = one * scale, two * scale
        if abs(one + two - before) <= 1e-3 * before:
            break
    return one, two
