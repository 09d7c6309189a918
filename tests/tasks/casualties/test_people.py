"""Casualties, the measures of risk, and the verdicts."""

import numpy as np
import pytest

from support import SITE, straight

KINDS = {"residential": 1, "garden": 0.17, "industrial": 0.244, "staff": 0.244}


@pytest.fixture(scope="module")
def mixed(assessed):
    """Four places of the same shape and distance, near enough for one accident to reach several."""
    places = [SITE.box(kind, 120 * i, 200, 120 * i + 100, 300, 50, kind=kind) for i, kind in enumerate(KINDS)]
    # The prefix keeps them out of the comparisons of the four.
    for name, y, vulnerability in (("yin", 500, 0.2), ("yout", 500, 1), ("yflame", 0, 0.2), ("yopen", 0, 1)):
        places.append(SITE.box(name, -3000, y, -2900, y + 20, 50, vulnerability=vulnerability))
    places += [SITE.point(f"y{y}", 0, y) for y in range(200, 301, 25)]
    return assessed(pipelines=[SITE.line(points=straight())], places=places)


def test_individual_risk_is_potential_times_presence_and_vulnerability(mixed):
    individual = mixed.mapping("SELECT place_id, individual_risk_per_year FROM place_risk WHERE place_id NOT LIKE 'y%'")
    nearest = mixed.potentials()["y200"]
    assert individual == pytest.approx({k: nearest * share for k, share in KINDS.items()}, rel=1e-3)


@pytest.mark.parametrize("column", ["individual_risk_per_year", "collective_risk_per_year"])
def test_shelter_helps_by_the_vulnerability_but_little_in_a_flame(mixed, column):
    risks = mixed.mapping(f"SELECT place_id, {column} FROM place_risk")
    assert risks["yin"] == pytest.approx(0.2 * risks["yout"], rel=1e-3)
    assert 0.6 * risks["yopen"] < risks["yflame"] < risks["yopen"]


def test_collective_risk_is_the_field_integrated_over_the_people(mixed):
    mean = np.array([1, 4, 2, 4, 1]) @ [mixed.potentials()[f"y{y}"] for y in range(200, 301, 25)] / 12
    collective = mixed.mapping("SELECT place_id, collective_risk_per_year FROM place_risk WHERE place_id NOT LIKE 'y%'")
    assert collective == pytest.approx({k: 50 * mean * share for k, share in KINDS.items()}, rel=3e-3)


@pytest.mark.parametrize("scope", ["network", "L"])
def test_the_sum_of_f_times_n_is_the_collective_risk(mixed, scope):
    curve = mixed.query("SELECT deaths, frequency_per_year FROM fn_curve WHERE scope = ? ORDER BY deaths", [scope])
    total = -np.diff(curve["frequency_per_year"], append=0) @ curve["deaths"]
    assert total == pytest.approx(mixed.one("SELECT sum(collective_risk_per_year) FROM place_risk"), rel=1e-9)
    assert total == pytest.approx(mixed.one("SELECT collective_risk_per_year FROM pipeline_risk"), rel=1e-9)


def test_people_who_are_seldom_there_make_an_accident_rarer_not_smaller(assessed):
    home, garden = (
        assessed(
            pipelines=[SITE.line(points=straight())], places=[SITE.box("P", 0, 100, 100, 200, 80, kind=kind)]
        ).mapping("SELECT deaths, frequency_per_year FROM fn_curve WHERE scope = 'network'")
        for kind in ("residential", "garden")
    )
    assert garden == pytest.approx({deaths: 0.17 * frequency for deaths, frequency in home.items()})


def test_damage_to_people_is_deaths_and_injuries_at_their_prices(assessed):
    toml = "[parameters.damage]\nlife_rub = 1e7\ndeath_benefit_rub = 2e6\nburial_rub = 0\ninjury_rub = 0"
    run = assessed(
        pipelines=[SITE.line(points=straight())], places=[SITE.box("P", 0, 100, 100, 200, 80, kind="garden")], toml=toml
    )
    collective = run.one("SELECT collective_risk_per_year FROM place_risk")
    assert run.one("SELECT damage_rub_per_year FROM expected_damage WHERE item = 'people'") == pytest.approx(
        1.2e7 * collective
    )


def test_a_point_with_people_is_a_disc_of_the_assumed_density(assessed):
    radius_m = np.sqrt(600 / (np.pi * 2000e-6))
    places = [SITE.point("village", 0, 250 + radius_m, 600), SITE.point("edge", 0, 250)]
    run = assessed(pipelines=[SITE.line(points=straight())], places=places)
    assert run.potentials()["village"] == pytest.approx(run.potentials()["edge"], rel=3e-3)
    assert run.one("SELECT distance_m FROM place_distances WHERE place_id = 'village'") == pytest.approx(250, abs=0.1)


def test_a_dangerous_section_is_the_chord_of_the_reach(assessed):
    run = assessed(
        pipelines=[SITE.line(points=straight())],
        places=[SITE.point("house", 1000, 400, 3, radius_m=0.1), SITE.point("probe", 0, 9)],
    )
    reach_m = run.one("SELECT max(across_m) FROM zones WHERE effect = 'lethality' AND level = 0.01")
    assert run.one("SELECT critical_distance_m FROM segments") == pytest.approx(500 * np.sqrt(0.74))
    [section] = run.query("FROM dangerous_sections").itertuples()
    half_km = np.sqrt(reach_m**2 - 400**2) / 1e3
    assert (section.from_km, section.to_km) == pytest.approx((6 - half_km, 6 + half_km), abs=1e-3)


def test_the_rate_of_a_section_scales_the_risk_beside_it(assessed):
    sections = [{"pipeline_id": "L", "from_km": 5, "to_km": 10, "accidents_per_1000km_year": 0.3}]
    places = [SITE.point(name, x, 100) for name, x in (("west", -2500), ("joint", 0), ("east", 2500))]
    run = assessed(pipelines=[SITE.line(points=straight())], sections=sections, places=places)
    west = run.potentials()["west"]
    assert run.potentials() == pytest.approx({"west": west, "joint": 2 * west, "east": 3 * west}, rel=1e-3)
    assert run.one("SELECT accidents_per_year FROM pipeline_risk") == pytest.approx(2e-3)


@pytest.mark.parametrize(("status", "public", "staff"), [("existing", 1e-4, 5e-4), ("designed", 1e-5, 5e-5)])
def test_places_are_held_to_gazproms_limits(assessed, status, public, staff):
    places = [SITE.point("near", 0, 200), SITE.point("far", 0, 600), SITE.point("crew", 0, 0, kind="staff")]
    run = assessed(pipelines=[SITE.line(points=straight(), status=status)], places=places)
    assert run.mapping("SELECT subject_id, limit_value FROM verdicts") == {"near": public, "far": public, "crew": staff}
    # At 200 m the risk lies between the two limits, and at 600 m below both.
    expected = {"near": status == "existing", "far": True, "crew": True}
    assert run.mapping("SELECT subject_id, acceptable FROM verdicts") == expected
    assert run.acceptable == (status == "existing")


def test_a_designed_line_brings_its_limit_only_to_the_places_that_it_reaches(assessed):
    lines = [SITE.line(points=straight()), SITE.line("new", [(3000, 900), (5000, 900)], status="designed")]
    run = assessed(pipelines=lines, places=[SITE.box("both", 3900, 50, 4000, 700, 9), SITE.point("old", -3000, 50)])
    limits = run.mapping("SELECT subject_id, limit_value FROM verdicts WHERE subject_kind = 'place'")
    assert limits == {"both": 1e-5, "old": 1e-4}


def test_a_section_is_judged_where_its_curve_passes_the_limit_most(assessed):
    run = assessed(pipelines=[SITE.line(points=straight())], places=[SITE.box("town", 0, 100, 600, 500, 900)])
    curve = run.query("FROM fn_curve WHERE scope = 'L' ORDER BY deaths")
    ratios = curve["frequency_per_year"] * curve["deaths"] ** 2 / 1e-2
    [verdict] = run.query("FROM verdicts WHERE criterion = 'social_risk_public'").itertuples()
    assert (verdict.deaths, verdict.acceptable) == (curve["deaths"][ratios.idxmax()], False)
    assert verdict.value / verdict.limit_value == pytest.approx(ratios.max())


def test_a_study_sets_its_own_limit(assessed):
    run = assessed(
        pipelines=[SITE.line(points=straight())],
        places=[SITE.point("P", 0, 400)],
        toml="[criteria]\nindividual_public_existing = 1e-6",
    )
    assert run.mapping("SELECT limit_value, acceptable FROM verdicts") == {1e-6: False}


def test_with_no_places_nothing_is_called_acceptable(assessed):
    run = assessed(pipelines=[SITE.line(points=straight())])
    assert run.acceptable is None
    assert run.one("SELECT count(*) FROM warnings WHERE code = 'no_places'") == 1


def test_a_line_that_never_breaks_gives_no_risk(assessed):
    run = assessed(pipelines=[SITE.line(accidents_per_1000km_year=0)], places=[SITE.box("P", 0, 0, 100, 100, 9)])
    assert run.potentials() == {"P": 0}
    assert run.one("SELECT count(*) FROM fn_curve") == 0
