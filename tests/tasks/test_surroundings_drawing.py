"""A road is one road and a train one train, however they were drawn; and places that overlap are named."""

from itertools import pairwise

import pytest

from pipeqra.study.loading import load_study
from support import SITE, feature, write_study

PLACES = [SITE.point("probe", 0, 300)]


def way(key, points, **properties):
    return feature("LineString", SITE.degrees(points), {"id": key} | properties)


def pieces(cuts, slack_m=0, **properties):
    """Alongside the line, out of order, and every other one reversed. A negative slack is an overlap."""
    ends = [[(a + slack_m * (i > 0), 60), (b, 60)] for i, (a, b) in enumerate(pairwise(cuts))]
    return [way(f"r{-i % 7}", own[:: (-1) ** i], **properties) for i, own in enumerate(ends)][::-1]


@pytest.mark.parametrize("slack_m", [0, 45, -45])
def test_a_traveller_bears_the_whole_of_a_road_that_is_drawn_in_pieces(assessed, slack_m):
    query = "SELECT min(individual_risk_per_year), max(individual_risk_per_year), sum(collective_risk_per_year)"
    whole, cut = (
        assessed(pipelines=[SITE.line()], places=PLACES, roads=roads).query(f"{query} FROM traveller_risk").to_numpy()
        for roads in (pieces([-500, 500], category="IV"), pieces(range(-500, 501, 200), slack_m, category="IV"))
    )
    assert cut == pytest.approx(whole, rel=2e-3)
    assert whole.all()


def test_a_railway_in_pieces_has_the_accidents_of_one_train(assessed):
    query = "SELECT frequency_per_year FROM fn_curve WHERE scope = 'network' AND deaths IN (1, 10, 50) ORDER BY deaths"
    whole, cut = (
        assessed(pipelines=[SITE.line()], places=PLACES, railways=pieces(cuts, cars=4)).query(query).to_numpy()
        for cuts in ([-900, 900], range(-900, 901, 300))
    )
    assert cut == pytest.approx(whole, rel=0.01)
    assert len(whole) == 3


def test_roads_go_straight_on_at_a_crossroads_and_parallel_ones_stay_apart(tmp_path):
    arms = {"e": (900, 500), "w": (-900, 500), "n": (0, 1400), "s": (0, -400)}
    roads = [way(key, [(0, 500), end], category="IV") for key, end in arms.items()]
    roads.append(way("beside", [(-900, 520), (900, 520)], category="IV"))
    ways = load_study(write_study(tmp_path, pipelines=[SITE.line()], roads=roads)).tables["input_ways"]
    assert sorted(map(sorted, ways.groupby("joined_id")["name"].agg(list))) == [["beside"], ["e", "w"], ["n", "s"]]


def overlaps(folder, places):
    notices = load_study(write_study(folder, pipelines=[SITE.line()], places=places)).notices
    return [notice.message_en for notice in notices if notice.code.endswith("places_overlap")]


def test_places_that_overlap_are_named_and_neighbours_and_probes_are_not(tmp_path):
    places = [SITE.box("town", 0, 400, 900, 900, 5000), SITE.point("district", 300, 600, 100), *PLACES]
    places += [SITE.box("next", 900, 400, 1200, 900, 50), SITE.point("gauge", 500, 500)]
    [message] = overlaps(tmp_path, places)
    assert "(2): town, district." in message


def test_hundreds_of_overlaps_make_a_few_warnings(tmp_path):
    places = [SITE.point(f"{i}{twin}", 1000 * i, 900, 10) for i in range(-50, 50) for twin in "ab"]
    messages = overlaps(tmp_path, places)
    assert len(messages) == 21
    assert "(80)" in messages[-1]
