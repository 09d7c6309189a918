"""Close calls and safe distances, against whole runs of the study with its places redrawn."""

import numpy as np
import pytest

from support import SITE, straight

LINE = SITE.line(points=straight([(-2000, 0), (2000, 0)]))


def ratio(run, criterion):
    return run.one("SELECT max(value / limit_value) FROM verdicts WHERE criterion = ?", criterion)


def village(y):
    return SITE.box("village", -200, y, 200, y + 200, 120)


def test_a_verdict_that_five_metres_would_flip_is_flagged_and_a_clear_one_is_not(assessed):
    here, nearer = (assessed(pipelines=[LINE], places=[village(y)]) for y in (400, 395))
    assert not len(here.query("FROM close_verdicts"))
    criteria = {"individual_risk_public": 1e-4, "social_risk_public": 1e-2}
    between = [limit * np.sqrt(ratio(here, name) * ratio(nearer, name)) for name, limit in criteria.items()]
    toml = "[criteria]\nindividual_public_existing = {}\nsocial_public_existing = {}".format(*between)
    run = assessed(pipelines=[LINE], places=[village(400)], toml=toml)
    assert run.acceptable
    assert run.mapping("SELECT criterion, flipped_ratio FROM close_verdicts WHERE cause = 'position'") == pytest.approx(
        {name: np.sqrt(ratio(nearer, name) / ratio(here, name)) for name in criteria}, rel=0.01
    )
    assert run.one("SELECT subject_id FROM warnings WHERE code = 'close_position'") == "village"


def test_a_point_that_would_fail_as_one_building_is_flagged_unless_its_radius_is_stated(assessed):
    def school(limit, **properties):
        toml = f"[criteria]\nsocial_public_existing = {limit}"
        return assessed(pipelines=[LINE], places=[SITE.point("school", 0, 60, 200, **properties)], toml=toml)

    limit = 1.1e-2 * ratio(school(1e-2), "social_risk_public")
    disc, building = school(limit), school(limit, radius_m=np.sqrt(200 * 10 / np.pi))
    [call] = disc.query("FROM close_verdicts WHERE cause = 'outline' AND criterion LIKE 'social%'").itertuples()
    assert call.ratio <= 1 < call.flipped_ratio
    assert call.flipped_ratio == pytest.approx(ratio(building, "social_risk_public"), rel=0.02)
    assert not len(building.query("FROM close_verdicts WHERE cause = 'outline'"))


@pytest.mark.parametrize("y", [30, -80])
def test_a_safe_distance_meets_the_social_limit_too(assessed, y):
    [row] = assessed(pipelines=[LINE], places=[village(y)]).query("FROM setback_results").itertuples()
    assert not row.acceptable
    there, nearer = (assessed(pipelines=[LINE], places=[village(row.safe_distance_m + m)]) for m in (1, -8))
    assert (there.acceptable, nearer.acceptable) == (True, False)


def test_a_safe_distance_is_that_of_the_places_own_escape_and_shelter(assessed):
    def ward(y):
        place = SITE.box("ward", 0, y, 10, y + 10, 1, kind="hospital", presence=1, indoor_share=0.5)
        return assessed(pipelines=[LINE], places=[place], toml="[criteria]\nindividual_public_existing = 1e-5")

    safe_m = ward(100).one("SELECT safe_distance_m FROM setback_results")
    assert ratio(ward(safe_m), "individual_risk_public") == pytest.approx(1, rel=0.02)
