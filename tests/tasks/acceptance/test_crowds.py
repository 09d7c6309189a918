"""People whom the zone of 1% does not reach, or whose outline is vast."""

import numpy as np
import pytest

from pipeqra.models.risk.dangerous_sections import deadly_rows
from support import SITE, feature, oil_line, straight

TANK = SITE.point("T", 0, 0, None, mass_t=2000, product="petrol", bund_area_m2=2500, bund_height_m=1.5)
TANK["properties"]["accidents_per_year"] = 5e-6
SHORT = [(-1000, 0), (1000, 0)]


def test_a_break_is_deadly_if_its_places_together_lose_one():
    breaks, deaths = np.array([0, 0, 1, 1, 1, 2, 2, 2]), np.array([0.4, 0.5, 0.4, 0.5, 0.2, 3, 1, 0.1])
    assert deadly_rows(breaks, deaths).tolist() == [3, 5, 6]


@pytest.mark.parametrize("blocks", [1, 20])
def test_a_crowd_beyond_the_zone_of_harm_is_judged_for_social_risk(assessed, blocks):
    """Each person's risk is within its limit, but every explosion kills over ten of the 5,000."""
    edges = np.linspace(-100, 100, blocks + 1)
    places = [SITE.box(f"b{i}", edges[i], 255, edges[i + 1], 355, 5000 // blocks) for i in range(blocks)]
    run = assessed(tanks=[TANK], places=places)
    assert run.one("SELECT max(dangerous_m) FROM line_reaches") < 255
    failed = run.mapping("SELECT criterion, value FROM verdicts WHERE NOT acceptable")
    explosions = run.one("SELECT frequency_per_year FROM scenarios WHERE outcome = 'explosion'")
    assert failed == {"fire_social_risk_public": pytest.approx(explosions)}


def test_the_peak_in_a_place_does_not_depend_on_how_far_its_other_edges_are(assessed):
    def place(key, west, south, east, north):
        ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
        return feature("Polygon", [ring], {"id": key, "population": 100})

    places = [place("around", 49.9, 55.9, 50.1, 56.1), place("vast", 10, 46, 90, 66)]
    places += [place("beside", 49.9, 56.0003, 50.1, 56.1), place("deep", 49.9, 56.0003, 50.1, 59)]
    risks = assessed(pipelines=[oil_line(points=SHORT)], places=places).potentials()
    assert (risks["vast"], risks["deep"]) == pytest.approx((risks["around"], risks["beside"]), rel=0.02)


def test_a_slope_above_zero_sends_the_oil_to_the_left(assessed):
    places = [SITE.point("left", 0, 60), SITE.point("right", 0, -60)]
    risks = assessed(pipelines=[oil_line(points=SHORT, cross_slope_percent=5)], places=places).potentials()
    assert risks["left"] > 10 * risks["right"]


@pytest.mark.slow
def test_the_safe_distance_of_a_crowd_may_lie_beyond_the_zone_of_harm(assessed):
    line = SITE.line(points=straight(SHORT), diameter_mm=530, wall_mm=8, pressure_mpa=5.4, status="designed")

    def at(metres):
        return assessed(pipelines=[line], places=[SITE.box("v", -100, metres, 100, metres + 20, 20_000)])

    near = at(100)
    safe_m = near.one("SELECT safe_distance_m FROM setback_results")
    assert safe_m > near.one("SELECT max(dangerous_m) FROM line_reaches")
    assert (at(safe_m + 1).acceptable, at(safe_m - 10).acceptable) == (True, False)
