from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from pipeqra.models.gas.outflow import Leg, Outflow
from pipeqra.study.parameters.fluids import natural_gas
from support import DEFAULTS


def outflow(length_m=60e3, valve_m=15e3, valve_s=3600.0, **feed):
    leg = Leg(*(np.array([x]) for x in (1.387, 7.5e6, length_m, valve_m)), valve_s, **feed)
    return Outflow(leg, natural_gas(DEFAULTS), 0.0095)


def test_bell_outflow_matches_the_cross_check():
    end = outflow()
    assert end.inventory_kg == pytest.approx(5498e3, rel=1e-3)
    assert end.flow_kg_s(0) == pytest.approx(21_560, rel=1e-3)
    assert end.flow_kg_s(60) == pytest.approx(4405, rel=1e-3)


@given(st.floats(50, 150e3), st.floats(0.05, 1), st.floats(0, 7200), st.floats(0, 900))
def test_the_mass_released_is_the_integral_of_the_flow(length_m, valve_share, valve_s, feed_kg_s):
    end = outflow(length_m, valve_share * length_m, valve_s, feed_kg_s=feed_kg_s, trip_time_s=600.0)
    knots = np.unique(np.r_[0, 600, valve_s, np.geomspace(1e-2, 1e6, 17), valve_s + np.geomspace(1e-2, 1e6, 17)])
    integral = sum(quad(lambda t: end.flow_kg_s(t)[0], a, b)[0] for a, b in pairwise(knots))
    assert end.total_kg() == pytest.approx(integral, rel=1e-4)


def test_a_valve_that_shuts_at_once_releases_just_the_gas_behind_it():
    assert outflow(valve_s=0.0).total_kg() == pytest.approx(5498e3 * 15 / 60, rel=1e-3)


def test_a_leg_beside_a_station_empties_as_a_vessel():
    end = outflow(length_m=200.0, valve_m=200.0)
    mass_kg = 5498e3 * 200 / 60e3
    assert end.flow_kg_s(1.5) == pytest.approx(21_560 * np.exp(-1.5 * 21_560 / mass_kg), rel=2e-3)


def test_compressors_feed_until_they_trip():
    fed = outflow(feed_kg_s=700.0, trip_time_s=120.0)
    assert fed.total_kg() - outflow().total_kg() == pytest.approx(700 * 120)
    assert fed.flow_kg_s(60) - outflow().flow_kg_s(60) == pytest.approx(700)
