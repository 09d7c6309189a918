"""The air wave, fragments and unignited gas, against closed forms and independent integration."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ndtr

from pipeqra.models.footprints.footprint import Footprint
from pipeqra.models.gas.air_wave import WaveModel, expansion_energy_j, wave_radius_m
from pipeqra.models.gas.dispersion import jet_reach_m, plume_reach_m
from pipeqra.models.gas.fragments import FragmentModel, Fragments, flight_m, thrown
from pipeqra.models.harm.burst_harm import Burst, jets_footprint, plume_footprint, with_burst
from pipeqra.tasks.zones.gas_bursts import dispersion_of
from support import DEFAULTS

G = 9.80665
WAVE, AIR = WaveModel(4.52e6, (0.084e6, 0.27e6, 0.7e6), 200), dispersion_of(DEFAULTS)
NO_BURST = Burst(1e-3, WAVE, ())


def test_the_air_wave_of_dn1400_in_sand_matches_the_cross_check():
    energy_j = 0.6 * expansion_energy_j(7.5e6, math.pi / 4 * 1.387**2 * 50, 1.31)
    assert energy_j / 4.52e6 == pytest.approx(155, abs=0.5)
    assert wave_radius_m(10e3, energy_j, WAVE) == pytest.approx(61, abs=0.5)


@pytest.mark.parametrize("degrees", [15, 45, 70])
def test_with_no_drag_a_fragment_follows_the_parabola(degrees):
    angle = math.radians(degrees)
    assert flight_m(80.0, angle, 0.0) == pytest.approx(80**2 * math.sin(2 * angle) / G, rel=1e-4)


@pytest.mark.parametrize("drag_per_m", [0.002, 0.1])
def test_flight_with_drag_matches_scipys_integration(drag_per_m):
    def motion(_, state):
        slowing = drag_per_m * math.hypot(*state[2:])
        return [*state[2:], -slowing * state[2], -slowing * state[3] - G]

    start = [0, 1e-9, 120 * math.cos(0.6), 120 * math.sin(0.6)]
    [[landing]] = solve_ivp(motion, (0, 30), start, events=lambda _, state: state[1], rtol=1e-9).y_events
    assert flight_m(120.0, 0.6, drag_per_m) == pytest.approx(landing[0], rel=2e-3)


def test_steel_and_soil_share_the_energy_and_no_piece_outweighs_the_pipe():
    model = FragmentModel((10, 1000), (0.1, 0.5), 7850, 0, 1.2, 0.6)
    light, heavy = thrown(2.5e6, 500, 1500, 0.01, model)
    assert (light.count, heavy.count) == (5, 0)
    assert light.range_m == pytest.approx(50**2 / G, rel=1e-4)


def test_the_burst_is_an_independent_chance_and_widens_a_table_that_it_outreaches():
    burst = Burst(1e-3, WAVE, (Fragments(10, 100, 200, math.pi * 200**2 * math.log(1.25) / 100),))
    found = with_burst(Footprint(50, 50, np.zeros((129, 129), np.float32)), burst)
    lethality = np.interp([25, 150, 205], found.axes()[1], ndtr(found.deviate[64]))
    assert lethality == pytest.approx([1 - 0.5 * 0.8, 0.2, 0], abs=1e-4)


def test_a_plume_with_no_buoyancy_is_gaussian():
    neutral = replace(AIR, gas_density_kg_m3=1.2)
    expected_m = math.sqrt(1000 / 1.2 / (2 * math.pi * 15 * 0.08 * 0.06 * 0.05))
    assert plume_reach_m(1000, 0.05, neutral) == pytest.approx(expected_m, rel=1e-3)


def test_a_plume_in_smooth_wind_is_diluted_by_its_rise_alone():
    # 8,810 kg/s is 12,860 m³/s with F = 17,230 m⁴/s³. At 5% its radius is 104.5 m, which takes a rise of 174 m.
    expected_m = math.sqrt(174.2**3 * 2 * 0.36 * 15**3 / (3 * 17_230))
    assert plume_reach_m(8810, 0.05, replace(AIR, spreads=(0, 0))) == pytest.approx(expected_m, rel=3e-3)


def test_a_slow_jet_decays_by_its_bore_and_density_alone():
    # Unchoked, d* = d·√(ρ_gas/ρ_air); 5% by volume is 2.917% by mass.
    source_m = 0.5 * math.sqrt(101_325 / (505 * 288) / 1.2)
    assert jet_reach_m(10, 0.5, 0.05, AIR) == pytest.approx(math.sqrt(2) * 5.4 * source_m / 0.02917, rel=1e-3)


def test_the_tables_of_suffocation_hold_the_areas_of_their_shapes():
    def area_m2(footprint):
        across_m = np.linspace(-footprint.half_across_m, footprint.half_across_m, 2001)
        return np.trapezoid(footprint.lethal_length_m(across_m), across_m)

    assert area_m2(plume_footprint(30, NO_BURST, 64)) == pytest.approx(math.pi * 30**2, rel=0.01)
    # ∫ 2b·x·√ln(L/x) dx = b·L²·√(π/8).
    jets = jets_footprint(60, 30, AIR, NO_BURST, 64)
    assert area_m2(jets) == pytest.approx(0.13 * (60**2 + 30**2) * math.sqrt(math.pi / 8), rel=0.03)
    assert jets.outline_m(0.5)[0].max() == pytest.approx(60, rel=0.03)
