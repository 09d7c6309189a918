"""The fire that follows its flow, against a sum over short steps of each instant's own flames."""

import numpy as np
import pytest

from pipeqra.models.fire.burning import Burning, Flows
from pipeqra.models.fire.flames import crater_fire, jet_fire
from pipeqra.models.fire.radiation import heat_flux_w_m2
from pipeqra.models.fire.thermal_harm import Escape
from pipeqra.study.parameters.gas_setup import fire_setup_of
from support import DEFAULTS

MODEL = fire_setup_of(DEFAULTS).model
TIME_S = np.r_[0, np.geomspace(0.05, 900, 120)]
DYING = np.exp(-((TIME_S / 400) ** 2))
LONG, NARROW = DYING * 12_000 / (1 + TIME_S / 2) ** 0.3, DYING * 300 / (1 + TIME_S / 0.5) ** 0.3
SHORT = LONG * np.exp(-((TIME_S / 25) ** 2))
# The flows of the two ends, the wind (None for jets), and how far from the break the zone of harm ends.
FIRES = {
    "calm": (LONG, LONG, 0.0, 750),
    "calm, short legs": (SHORT, SHORT, 0.0, 600),
    "leaning": (LONG, LONG, 15.0, 800),
    "leaning, narrow": (NARROW, NARROW, 15.0, 150),
    "leaning, short legs": (SHORT, SHORT, 15.0, 600),
    "jets": (LONG, LONG, None, 500),
    "jets, narrow": (NARROW, NARROW, None, 90),
    "jets, unequal": (LONG, LONG / 8, None, 450),
    "jets, one short leg": (SHORT, LONG, None, 450),
    "jets, short legs": (SHORT, SHORT, None, 400),
}


def fire_of(upstream, downstream, wind_m_s):
    upstream, downstream = max(upstream, 1e-6), max(downstream, 1e-6)
    if wind_m_s is None:
        return jet_fire(upstream, downstream, MODEL.jet)
    return crater_fire(upstream + downstream, wind_m_s, MODEL.crater)


def flux_w_m2(case, time_s, points):
    upstream, downstream = (np.interp(time_s, TIME_S, flow, right=0) for flow in case[:2])
    return heat_flux_w_m2(fire_of(upstream, downstream, case[2]).flames, *points, MODEL.air, 24)


def middles_and_steps(*edges_s):
    edges_s = np.unique(np.concatenate(edges_s))
    return zip((edges_s[1:] + edges_s[:-1]) / 2, np.diff(edges_s), strict=True)


def brute_dose(case, points, escape):
    """People run from the nearest point of the axis of the first second's flames."""
    first = fire_of(*(np.interp(np.linspace(0, 1, 99), TIME_S, flow).mean() for flow in case[:2]), case[2])
    away = np.array([points[0] - points[0].clip(*first.core_m), points[1]])
    away /= np.hypot(*away)
    dose, is_safe = np.zeros(points.shape[1]), np.zeros(points.shape[1], dtype=bool)
    running_s = escape.reaction_s + np.r_[0, np.geomspace(0.05, 900, 700)]
    for time_s, step_s in middles_and_steps(escape.reaction_s * np.linspace(0, 1, 60) ** 2, running_s):
        flux = flux_w_m2(case, time_s, points + away * escape.speed_m_s * max(time_s - escape.reaction_s, 0))
        is_safe |= (time_s > escape.reaction_s) & (flux < escape.safe_flux_w_m2)
        if is_safe.all():
            break
        dose += ~is_safe * flux ** (4 / 3) * step_s
    return dose


@pytest.fixture(params=FIRES)
def setting(request):
    """Points on both sides of the line and both sides of the break, at the zone's edge and well within it."""
    case = FIRES[request.param]
    angles = np.radians([90, 270, 60, 130, 320])
    points = np.hstack([share * case[3] * np.array([np.cos(angles), np.sin(angles)]) for share in (1, 0.6)])
    return case, points, Burning(Flows(TIME_S, *case[:2]), case[2], MODEL)


@pytest.mark.parametrize("escape", [Escape(5, 2.5, 4e3), Escape(30, 1, 4e3)], ids=["usual", "slow"])
def test_the_dose_on_the_way_of_escape(setting, escape):
    case, points, fire = setting
    assert fire.dose(*points, escape) == pytest.approx(brute_dose(case, points, escape), rel=0.02)


@pytest.mark.parametrize("duration_s", [20, 180, None], ids=["fatal flux", "mean for property", "equipment"])
def test_the_heat_on_what_stays_in_place(setting, duration_s):
    case, points, fire = setting
    steps = middles_and_steps([0], np.geomspace(0.02, duration_s or TIME_S[-1], 150))
    brute = sum(flux_w_m2(case, time_s, points) * step_s for time_s, step_s in steps)
    assert fire.heat_j_m2(*points, duration_s) == pytest.approx(brute, rel=0.02)


@pytest.mark.parametrize("name", ["calm", "jets"])
def test_whoever_cannot_move_takes_all_the_flux_that_is_not_harmless(name):
    """The far points start below the 4 kW/m² at which a runner is safe."""
    case, points = FIRES[name], np.array([[0, 0, 0], [500, 900, 1400]]) * (1 if name == "calm" else 0.6)
    fire, brute = Burning(Flows(TIME_S, *case[:2]), case[2], MODEL), 0
    for time_s, step_s in middles_and_steps([0], np.geomspace(0.02, 900, 600)):
        flux = flux_w_m2(case, time_s, points)
        brute += flux ** (4 / 3) * step_s * ((flux > 1400) | (time_s < 60))
    still = fire.dose(*points, Escape(5, 0, 4e3))
    assert still == pytest.approx(brute, rel=0.03)
    for reaction_s in (5, 30, 300, 3600):
        assert all(fire.dose(*points, Escape(reaction_s, 1, 4e3)) <= 1.03 * still)
