import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import brentq
from scipy.stats import norm

from pipeqra.models.fire.flames import CraterModel, JetModel, crater_fire, jet_fire
from pipeqra.models.fire.radiation import Air, heat_flux_w_m2
from pipeqra.models.fire.thermal_harm import Escape, Probit, fire_footprint

CRATER = CraterModel(0.23, 0.4, 1.02, 2, 0.25, 120e3, 49e6, 0.685)
JET = JetModel(12.5, 0.4, 0.15, 0.2, 200e3, 49e6)
AIR, PROBIT = Air(0.96, 0.12), Probit(-37.23, 2.56)


def one_percent_by_quadrature(fire, start, direction, escape):
    """The distance along one way of escape at which 1% die, with no grid in between."""

    def flux(r):
        x, y = np.array(start) + r * np.array(direction)
        return heat_flux_w_m2(fire.flames, np.array([x]), np.array([y]), AIR, 32)[0]

    inner = 0.55 * fire.diameter_m if direction[1] or not fire.core_m[1] else 0.02 * fire.diameter_m
    safe = brentq(lambda r: flux(r) - escape.safe_flux_w_m2, inner, 1e4)

    def excess(r):
        dose = escape.reaction_s * flux(r) ** (4 / 3)
        dose += quad(lambda s: flux(s) ** (4 / 3), r, max(r, safe))[0] / escape.speed_m_s
        return -37.23 + 2.56 * np.log(dose) - 5 - norm.ppf(0.01)

    return brentq(excess, inner, 1e4)


@pytest.mark.parametrize("flow_kg_s", [30, 4405])
@pytest.mark.parametrize("escape", [Escape(5, 2.5, 4e3), Escape(200, 2.5, 12e3)])
def test_tabulated_zones_match_a_dose_integrated_along_the_way_of_escape(flow_kg_s, escape):
    leaning, jets = crater_fire(2 * flow_kg_s, 10, CRATER), jet_fire(flow_kg_s, flow_kg_s, JET)
    _, downwind_m = fire_footprint(leaning, AIR, escape, PROBIT, 64, 16).reach_m(0.01)
    assert downwind_m == pytest.approx(one_percent_by_quadrature(leaning, (0, 0), (0, 1), escape), rel=5e-3)
    _, across_m = fire_footprint(jets, AIR, escape, PROBIT, 64, 16).reach_m(0.01)
    assert across_m == pytest.approx(one_percent_by_quadrature(jets, (0, 0), (0, 1), escape), rel=5e-3)


def test_everyone_in_the_flame_dies_and_nobody_at_the_edge_of_the_table():
    fire = jet_fire(5, 1, JET)
    footprint = fire_footprint(fire, AIR, Escape(5, 2.5, 4e3), PROBIT, 64, 16)
    deviate = RegularGridInterpolator(footprint.axes(), footprint.deviate.astype(float))
    assert norm.cdf(deviate([(0.9 * fire.length_m, 0)])) == pytest.approx(1)
    assert norm.cdf(np.r_[footprint.deviate[[0, -1]].ravel(), footprint.deviate[:, [0, -1]].ravel()]).max() < 1e-8


def test_the_upstream_end_blows_its_jet_forward():
    assert jet_fire(4405, 100, JET).core_m == pytest.approx((-12.5 * 100**0.4, 12.5 * 4405**0.4))
