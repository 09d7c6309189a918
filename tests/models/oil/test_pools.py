"""The check values of Kozlitin et al. (2005) and of the fire norms."""

import dataclasses

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm

from pipeqra.models.fire.pool_fire import PoolFire, emissive_power_w_m2, pool_flames
from pipeqra.models.fire.radiation import heat_flux_w_m2
from pipeqra.models.harm.environment import WaterTariff, delay_factor
from pipeqra.models.harm.spill_harm import circle, explosion_footprint, spill_footprint
from pipeqra.models.oil.pool import Ground, Pool, Reutt, SlopeRule, bunded_pool, spreading_time_s
from pipeqra.models.oil.pumping import Supply, leak_m3_s
from pipeqra.models.oil.vapour_cloud import blast_deviate, deflagration, flash_radius_m, vapour_kg
from pipeqra.tasks.zones.oil_effects import setup_of
from support import DEFAULTS

CRUDE, PETROL = (setup_of(DEFAULTS, product, is_tank_farm=False) for product in ("crude", "petrol"))


@pytest.mark.parametrize(
    ("area", "ratio", "axes"), [(41_060 / 85.47, 3.5, (46.27, 13.22)), (635.39, 1.5, (34.84, 23.22))]
)
def test_the_ellipses_of_table_4(area, ratio, axes):
    assert 2 * np.array(Pool(area, ratio).half_axes_m) == pytest.approx(axes, abs=0.01)


def test_on_a_slope_the_hole_is_at_the_uphill_focus():
    rule = SlopeRule(0.01, (0.01, 0.03, 0.1), (1.5, 3.5, 5))
    grounds, (level, steep) = rule.grounds(np.array([0.008, -0.03]), 0, np.inf)
    assert grounds[level].pool(500) == Pool(500)
    along, _ = grounds[steep].pool(480.4).outline_m()
    focus = np.sqrt(23.135**2 - 6.61**2)
    assert (along.min(), along.max()) == pytest.approx((-23.135 - focus, 23.135 - focus), abs=0.01)
    [sideways], _ = rule.grounds(np.zeros(1), 0.2, np.inf)
    assert sideways.pool(500).outline_m()[1].mean() > 20


def test_between_obstacles_their_gap_is_the_minor_axis():
    assert Ground(gap_m=10).pool(1000).half_axes_m == pytest.approx((1000 / (5 * np.pi), 5))
    assert Ground(gap_m=100).pool(1000) == Pool(1000)


def test_a_pool_touches_its_own_outline_at_full_size():
    pool = Pool(900, 3.5, 1.0, is_centred=False)
    assert pool.growth_to(*(0.4 * np.array(pool.outline_m()))) == pytest.approx(0.4)


@pytest.mark.parametrize(("tonnes", "start_m", "layer_m", "paper_s"), [(680, 5.2, 0.11, 32.3), (11.2, 1.0, 0.1, 4.5)])
def test_the_corrected_equation_14_is_the_integral_of_equation_13(tonnes, start_m, layer_m, paper_s):
    volume = tonnes / 0.86
    end_m = np.sqrt(volume / (np.pi * layer_m))
    integral, _ = quad(lambda r: (2 * 9.80665 * (volume / (np.pi * r**2) - layer_m)) ** -0.5, start_m, end_m)
    assert spreading_time_s(volume, layer_m, start_m, end_m) == pytest.approx(integral, rel=1e-5)
    assert integral == pytest.approx(paper_s, rel=0.03)


def test_a_bund_holds_the_pool_until_it_overflows():
    assert bunded_pool(680 / 0.86, 0.1, 7325, 1.6, 0) == (7325, 0)
    assert bunded_pool(1000, 0.1, 500, 1.6, 0) == pytest.approx((500 + 2000, 200))
    assert bunded_pool(1000, 0.1, 5000, 1.6, 0.25) == pytest.approx((5000 + 2500, 250))


def test_reutts_formula_holds_only_within_its_range():
    area = Reutt(0.5, 0.1, 0.05, 2).area_m2(np.array([1.0, 1.0]), np.array([100.0, 1.0]), 1e-3)
    assert area[0] == pytest.approx(np.pi * 2 * (0.5 * 9.80665e6**0.1 * 9.80665e4**0.05) ** 2)
    assert np.isnan(area[1])


def test_the_worked_petrol_fire_gives_4_50_kw_m2():
    petrol = dataclasses.replace(PETROL.liquid, emissive_power_w_m2=(47e3,) * 5)
    fire = pool_flames(Pool(300), petrol, PETROL.fire, (0, 0))
    assert fire.length_m == pytest.approx(26.57, abs=0.02)
    flux = heat_flux_w_m2(fire.flames, np.array([40.0]), np.array([0.0]), PETROL.fire.air, PETROL.fire.strips)
    assert flux == pytest.approx(4500, rel=3e-3)
    zone = PoolFire(Pool(300), petrol, dataclasses.replace(PETROL.fire, wind_m_s=0), 1400).flux_outline_m(4500)
    assert np.hypot(*zone) == pytest.approx(40, rel=0.01)


def test_wind_leans_the_flame_and_the_norms_formula_replaces_the_table():
    wind = 8 / (0.04 * 9.80665 * 20 / (90 / 24.06)) ** (1 / 3)
    fire = pool_flames(Pool(100 * np.pi), CRUDE.liquid, CRUDE.fire, (0, 8))
    assert np.cos(fire.tilt_rad) == pytest.approx(wind**-0.5)
    assert fire.length_m == pytest.approx(55 * 20 * (0.04 / (1.2 * np.sqrt(9.80665 * 20))) ** 0.67 * wind**-0.21)
    assert fire.emissive_power_w_m2 == pytest.approx(19e3)
    smoky = dataclasses.replace(CRUDE.fire, smoke=(140e3, 20e3, 0.12))
    assert emissive_power_w_m2(20, CRUDE.liquid, smoky) == pytest.approx(30_886, rel=1e-4)


def test_harm_beside_a_pool_fire_follows_the_norms_probit():
    model = dataclasses.replace(PETROL.fire, wind_m_s=0)
    fire = pool_flames(Pool(300), PETROL.liquid, model, (0, 0))

    def kw(r):
        return heat_flux_w_m2(fire.flames, np.array([r]), np.array([0.0]), model.air, 32)[0] / 1e3

    time_s = 5 + (brentq(lambda r: kw(r) - 4, 11, 200) - 15) / 5
    expected = -12.8 + 2.56 * np.log(time_s * kw(15.0) ** (4 / 3)) - 5
    assert PoolFire(Pool(300), PETROL.liquid, model, 1400).deviate()((0, 15)) == pytest.approx(expected, abs=0.03)


def test_the_cloud_over_5000_square_metres_worked_by_hand():
    mass = vapour_kg(5000, 86, CRUDE.liquid, CRUDE.cloud)
    assert mass == pytest.approx(4269, rel=1e-3)
    assert vapour_kg(5000, 0.5, CRUDE.liquid, CRUDE.cloud) == 2500
    assert flash_radius_m(mass, CRUDE.liquid, CRUDE.cloud) == pytest.approx(89.96, rel=1e-3)
    # E = 3.757e10 J, so Rx = 2 at 143.7 m; u = 173.2 m/s, so W = 0.4366.
    overpressure, impulse = deflagration(np.array(143.7), mass, CRUDE.cloud)
    assert (overpressure, impulse) == pytest.approx((8561, 248.3), rel=3e-3)
    assert blast_deviate(np.array(17_500.0), np.array(290.0)) == pytest.approx(-0.26 * np.log(2))


def test_a_sharp_edged_footprint_keeps_its_area_and_its_chords():
    footprint = spill_footprint(Pool(5000), 90, None, circle(0), 64)
    across = np.linspace(-100, 100, 2001)
    assert np.trapezoid(footprint.lethal_length_m(across), across) == pytest.approx(np.pi * 90**2, rel=2e-3)
    assert footprint.lethal_length_m(np.array([27.0, 80])) == pytest.approx(
        2 * np.sqrt(90**2 - np.array([27, 80]) ** 2), rel=5e-3
    )


def test_an_explosions_footprint_is_its_probit():
    footprint = explosion_footprint(Pool(5000), 90, 4269, CRUDE.cloud, 64)
    radius = brentq(lambda r: norm.cdf(blast_deviate(*deflagration(np.array(r), 4269, CRUDE.cloud))) - 0.01, 50, 900)
    assert footprint.zone_radius_m(0.01) == pytest.approx(radius, rel=5e-3)


def test_a_small_leak_is_the_orifice_formula_and_a_large_one_the_pumps_limit():
    supply = Supply(*(np.array([metres]) for metres in (700.0, 150.0, 150.0)))
    assert leak_m3_s(supply, np.array(0.6), np.array(1e-6), 1.3) == pytest.approx(
        1e-6 * np.sqrt(2 * 9.80665 * 700), rel=1e-4
    )
    assert leak_m3_s(supply, np.array(0.6), np.array(0.2), 1.3) == pytest.approx(1.3 * 0.6)


def test_the_table_of_charges_for_water():
    tariff = WaterTariff(
        DEFAULTS.numbers("environment.water_masses_t"), DEFAULTS.numbers("environment.water_charges_mln_rub")
    )
    assert tariff.charge_rub(np.array([0.05, 0.1, 9, 1400, 5000, 10_000])) == pytest.approx(
        [0.25, 0.5, 6.1, 688, 2016, 4032]
    )
    rule = DEFAULTS.numbers("environment.delay_rule")
    assert [delay_factor(hours, rule) for hours in (1, 6, 7, 36, 48, 9000)] == pytest.approx(
        [1.1, 1.1, 1.2, 1.6, 1.7, 5]
    )
