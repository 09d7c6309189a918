import numpy as np
import pytest

from pipeqra.models.fire.flames import JetModel, jet_fire
from pipeqra.models.fire.radiation import Air, Cylinder, heat_flux_w_m2

CLEAR = Air(1.0, 0.0)


def flux(flames, x, y, air=CLEAR):
    return heat_flux_w_m2(flames, np.array([float(x)]), np.array([float(y)]), air, 16)[0]


def upright_cylinder_factor(height, distance):
    """Mudan's closed form for a cylinder of unit radius: the norm of the vertical and horizontal factors."""
    a = (height**2 + distance**2 + 1) / (2 * distance)
    b = (1 + distance**2) / (2 * distance)

    def arc(c):
        return np.arctan(np.sqrt((c + 1) * (distance - 1) / ((c - 1) * (distance + 1)))) / np.sqrt(c**2 - 1)

    vertical = np.arctan(height / np.sqrt(distance**2 - 1)) - height * np.arctan(
        np.sqrt((distance - 1) / (distance + 1))
    )
    vertical = (vertical + height * a * arc(a)) / (np.pi * distance)
    horizontal = ((b - 1 / distance) * arc(b) - (a - 1 / distance) * arc(a)) / np.pi
    return np.hypot(vertical, horizontal)


def by_facets(flame, x, y, air):
    """The definition of the view factor, summed over 300,000 facets of the side and the free end."""
    base, axis, u, v = (
        np.array(vector) for vector in (flame.base, flame.axis, flame.first_radius, flame.second_radius)
    )
    angle, share = np.meshgrid((np.arange(500) + 0.5) * 2 * np.pi / 500, (np.arange(300) + 0.5) / 300)
    cos, sin, share = np.cos(angle)[..., None], np.sin(angle)[..., None], share[..., None]
    side = base + share * axis + cos * u + sin * v, np.cross(cos * v - sin * u, axis)
    end = base + axis + share * (cos * u + sin * v), np.cross(u, v) * share
    total = np.zeros(3)
    for points, normals in (side, end):
        ray = points - (x, y, 0)
        distance = np.linalg.norm(ray, axis=-1)
        facing = np.maximum(-(ray * normals).sum(axis=-1), 0) * 2 * np.pi / 500 / 300
        through = np.minimum(air.intercept - air.slope * np.log10(distance), 1)
        total += (ray * (through * facing / (np.pi * distance**4))[..., None]).sum(axis=(0, 1))
    return flame.emissive_power_w_m2 * total


@pytest.mark.parametrize("height", [1, 4, 13])
@pytest.mark.parametrize("distance", [1.1, 1.5, 3, 10, 60])
def test_view_factor_of_an_upright_cylinder_matches_the_closed_form(height, distance):
    flame = Cylinder((0, 0, 0), (0, 0, height), (1, 0, 0), (0, 1, 0), 1.0)
    expected = upright_cylinder_factor(height, distance)
    assert flux([flame], 0.6 * distance, -0.8 * distance) == pytest.approx(expected, rel=2e-3)


def test_an_end_seen_along_its_axis_matches_the_closed_form_of_a_disc():
    flame = Cylinder((0, 0, 0), (10, 0, 0), (0, 2, 0), (0, 0, 2), 1.0)
    assert flux([flame], 13, 0) == pytest.approx(2**2 / (2**2 + 3**2), rel=1e-4)


@pytest.mark.parametrize(("x", "y"), [(0, 500), (0, -200), (300, 100), (60, 140)])
def test_a_leaning_flame_in_humid_air_matches_a_sum_over_facets(x, y):
    flame, air = Cylinder((0, 0, 0), (0, 200, 380), (108, 0, 0), (0, 108, 0), 120e3), Air(0.96, 0.12)
    assert flux([flame], x, y, air) == pytest.approx(np.linalg.norm(by_facets(flame, x, y, air)), rel=0.01)


@pytest.mark.parametrize(("x", "y"), [(0, 400), (450, 0), (-380, 90), (100, 45)])
def test_two_jets_match_a_sum_over_facets(x, y):
    flames, air = jet_fire(4405, 4405, JetModel(12.5, 0.4, 0.15, 0.2, 200e3, 49e6)).flames, Air(0.96, 0.12)
    expected = np.linalg.norm(sum(by_facets(flame, x, y, air) for flame in flames))
    assert flux(flames, x, y, air) == pytest.approx(expected, rel=0.01)


def test_a_lone_jet_also_radiates_from_its_root():
    flames = jet_fire(4405, 0, JetModel(12.5, 0.4, 0.15, 0.2, 200e3, 49e6)).flames
    assert flux(flames, -60, 0) == pytest.approx(flux(flames, flames[0].axis[0] + 60, 0))
