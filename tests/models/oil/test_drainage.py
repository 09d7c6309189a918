"""Gravity drainage against closed forms, and what must hold on any profile."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from pipeqra.models.oil.drainage import Drain, Profile, drain, friction_factor

G, BORE = 9.80665, 0.5
AREA = np.pi / 4 * BORE**2
FAR = 1e9


def drained(points, at_m, orifice=0.02, duration=1e6, valves=(FAR, FAR), shut_s=0.0, losses=1.0, suction=0.0):
    x, z = np.array(points, dtype=float).T.copy()
    hole = Drain(orifice, BORE, 1e-5, 1e-4, losses, float(suction), float(duration), 60)
    sides = (np.array(pair, dtype=float)[:, None].copy() for pair in ((FAR, FAR), valves, (shut_s, shut_s)))
    return drain(Profile(x, z, np.full(x.size, AREA)), np.array([float(at_m)]), *sides, hole)[:, 0]


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_a_straight_slope_with_no_friction_empties_by_torricellis_law(share):
    length, rise, orifice = 4000, 60, 0.002
    empty_s = 2 * AREA * length / (orifice * np.sqrt(2 * G * rise))
    volume, _ = drained([(0, 0), (length, rise)], 0, orifice, share * empty_s, losses=1e-9)
    assert volume == pytest.approx(AREA * length * (1 - (1 - share) ** 2), rel=2e-3)


@pytest.mark.parametrize("share", [0.2, 0.5, 0.8])
def test_the_two_sides_of_a_valley_share_one_small_hole(share):
    """With no friction their surfaces fall together, so this is Torricelli's law for their joint length."""
    rise, orifice = 60, 0.001
    empty_s = 2 * AREA * 5000 / (orifice * np.sqrt(2 * G * rise))
    volume, _ = drained([(0, rise), (1000, 0), (5000, rise)], 1000, orifice, share * empty_s, losses=1e-3)
    assert volume == pytest.approx(AREA * 5000 * (1 - (1 - share) ** 2), rel=5e-3)


def test_a_slope_that_friction_governs_drains_at_blasius_speed():
    slope = 0.001
    speed = (2 * G * slope * BORE**1.25 / (0.3164 * 1e-5**0.25)) ** (1 / 1.75)
    volume, _ = drained([(0, 0), (20_000, 20_000 * slope)], 0, orifice=50.0, duration=3600)
    assert volume == pytest.approx(AREA * speed * 3600, rel=2e-3)


def test_an_uneven_valley_matches_an_independent_integration():
    slopes, orifice = np.array([0.03, 0.01]), 0.03

    def flows(lengths):
        def inflow(head, length, slope):
            def loss(q):
                return friction_factor(q / AREA * BORE / 1e-5, 2e-4) * length / BORE * (q / AREA) ** 2 / (2 * G)

            return brentq(lambda q: loss(q) - (slope * length - head), 1e-12, 50) if slope * length > head + 1e-6 else 0

        def both(head):
            return np.array([inflow(head, *side) for side in zip(lengths, slopes, strict=True)])

        return both(
            brentq(lambda head: both(head).sum() - orifice * np.sqrt(2 * G * head), 0, (slopes * lengths).max())
        )

    lengths = solve_ivp(lambda _, y: -flows(y) / AREA, (0, 1500), [3000.0, 6000.0], rtol=1e-5).y[:, -1]
    volume, _ = drained([(0, 90), (3000, 0), (9000, 60)], 3000, orifice, 1500)
    assert volume == pytest.approx(AREA * (9000 - lengths.sum()), rel=5e-3)


def test_a_hole_on_a_summit_drains_nothing():
    assert list(drained([(0, 0), (1000, 50), (3000, 10)], 1000)) == [0, 0]


def test_a_hole_in_a_valley_drains_what_lies_above_it():
    assert drained([(0, 40), (1000, 0), (3000, 25)], 1000)[0] == pytest.approx(3000 * AREA, rel=1e-4)
    # Halfway up one side, that side's upper half drains, and what stands above its level on the other.
    assert drained([(0, 40), (1000, 0), (3000, 25)], 500)[0] == pytest.approx((500 + 400) * AREA, rel=1e-4)


def test_a_pocket_behind_a_rise_stays():
    profile = [(0, 0), (1000, 30), (2000, 10), (4000, 50)]
    assert drained(profile, 0)[0] == pytest.approx((1000 + 1000) * AREA, rel=1e-4)


def test_a_valve_that_is_shut_holds_back_what_lies_beyond_it():
    assert drained([(0, 0), (4000, 80)], 0, valves=(FAR, 700))[0] == pytest.approx(700 * AREA, rel=1e-4)
    first_minute = drained([(0, 0), (4000, 80)], 0, duration=60)[0]
    late = drained([(0, 0), (4000, 80)], 0, valves=(FAR, 700), shut_s=60)[0]
    assert late == pytest.approx(700 * AREA + first_minute, rel=1e-3)


def test_a_sealed_pipe_keeps_the_column_that_the_air_holds_up():
    assert drained([(0, 0), (4000, 80)], 0, suction=9)[0] == pytest.approx(4000 * 71 / 80 * AREA, rel=1e-4)


hills = st.lists(st.integers(0, 150), min_size=3, max_size=12).map(
    lambda z: list(zip(range(0, 10**5, 900), z, strict=False))
)


@given(hills, st.floats(0, 1), st.floats(1e-3, 0.15))
def test_left_long_enough_just_the_oil_that_can_see_the_hole_drains(profile, share, orifice):
    x, z = np.array(profile, dtype=float).T
    at_m, length_m = share * x[-1], 0.0
    for end_m in (0, x[-1]):
        levels = np.interp(np.linspace(at_m, end_m, 20_001), x, z)
        drains = (levels[1:] >= np.maximum.accumulate(levels)[:-1] - 1e-9) & (levels[1:] > levels[0] + 1e-6)
        length_m += drains.mean() * abs(end_m - at_m)
    assert drained(profile, at_m, orifice, 1e9)[0] == pytest.approx(length_m * AREA, abs=4 * AREA)


@given(hills, st.floats(0, 1), st.floats(1e-3, 0.15), st.floats(50, 6000), st.floats(0, 1), st.floats(0, 1800))
def test_a_nearer_or_quicker_valve_never_spills_more(profile, share, orifice, valve_m, nearer, shut_s):
    def spill(distance_m, time_s):
        return drained(profile, share * profile[-1][0], orifice, 7200, (distance_m, valve_m), time_s)[0]

    # The allowance is the error of the time steps.
    allowed = spill(valve_m, shut_s) * 1.002 + 1e-6
    assert spill(nearer * valve_m, shut_s) <= allowed
    assert spill(valve_m, nearer * shut_s) <= allowed
