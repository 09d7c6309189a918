"""Those who are slow, and those who are indoors, beside a burning spill."""

import numpy as np
import pytest
from scipy.stats import norm

from pipeqra.models.fire.pool_fire import PoolFire
from pipeqra.models.fire.thermal_harm import Escape
from pipeqra.models.oil.pool import Pool
from pipeqra.tasks.zones.oil_effects import setup_of
from support import DEFAULTS, SITE, oil_line

RADIUS_M = np.sqrt(1000 / 0.1 / np.pi)
TANK = SITE.point("T", 0, 0, None, volume_m3=1000, product="petrol", accidents_per_year=1e-4)
RISK = "SELECT place_id, individual_risk_per_year FROM place_risk"


@pytest.mark.parametrize(("reaction_s", "speed_m_s"), [(5, 1), (120, 5), (5, 0)])
def test_the_dose_is_the_norms_for_the_wait_and_the_way_to_4_kw(reaction_s, speed_m_s):
    """Pr = −12.8 + 2.56·ln(t·q^(4/3)), in calm air."""
    setup = setup_of(type(DEFAULTS)({**DEFAULTS, "pool_fire.wind_m_s": 0.0}), "petrol", False)
    fire = PoolFire(Pool(300), setup.liquid, setup.fire, 1400)
    safe_m, flux = fire.flux_outline_m(4000)[1].max(), fire.flux_w_m2(np.zeros(1), np.array([30.0]))[0] / 1e3
    time_s = reaction_s + (safe_m - 30) / max(speed_m_s, 1e-9)
    expected = norm.cdf(-17.8 + 2.56 * np.log(time_s * flux ** (4 / 3)))
    found = norm.cdf(fire.deviate(Escape(reaction_s, speed_m_s, 4000, is_flux_steady=True))((0, 30)))
    assert found == pytest.approx(expected, rel=0.1)


def test_a_flux_of_35_kw_is_fatal_only_beside_a_flame_that_is_bright_enough():
    def fatal(product):
        setup = setup_of(DEFAULTS, product, False)
        return PoolFire(Pool(50), setup.liquid, setup.fire, 1400).fatal_deviate()

    assert fatal("crude") is None
    # The pool's radius is 4 m. Under the flame that leans this way a quarter of the windy time, nobody survives.
    assert norm.cdf(fatal("petrol")([(0, 0), (0, 4.6), (0, 15)])) == pytest.approx([1, 0.2, 0], abs=0.06)


def test_slower_people_beside_a_tank_and_a_line_run_a_higher_risk(assessed):
    def ring(name, y, **more):
        places = {"usual": {}, "hospital": {"kind": "hospital"}, "late": {"reaction_time_s": 300}}
        return [SITE.point(f"{name} {key}", 0, y, 5, radius_m=0.1, **own | more) for key, own in places.items()]

    line = oil_line(points=[(-500, 9000), (500, 9000)], product="diesel")
    run = assessed(tanks=[TANK], pipelines=[line], places=ring("T", RADIUS_M + 25) + ring("L", 9065))
    for found in (run.mapping(RISK), run.mapping("SELECT place_id, collective_risk_per_year FROM place_risk")):
        for name in "TL":
            assert 1.02 * found[f"{name} usual"] < found[f"{name} hospital"] < found[f"{name} late"]


def test_no_shelter_helps_in_the_pool_up_to_its_edge(assessed):
    places = [SITE.point("edge", 0, RADIUS_M - 3, 50, radius_m=0.1, vulnerability=0)]
    run = assessed(tanks=[SITE.point("T", 0, 0, None, volume_m3=1000, accidents_per_year=1e-4)], places=places)
    burning = 1e-4 * (0.05 + 0.95 * 0.061)
    assert run.mapping(RISK)["edge"] == pytest.approx(burning, rel=0.02)
    assert run.one("SELECT collective_risk_per_year FROM place_risk") == pytest.approx(50 * burning, rel=0.02)
