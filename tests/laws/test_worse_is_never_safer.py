"""Law 2. Each test takes a study from one state to a worse one, and no risk may fall.

One norm's table is an exception: order 533 gives a larger pool of crude a dimmer flame. These studies hold even so.
"""

from dataclasses import replace

import pytest
from generated import SEEDS, drawn, generated, lower, ratios, risks, seeded

from support import SITE, feature

NOISE = 0.005
"""A changed flow moves the break points, and the nodes of a table of lethality."""


def source(column, factor):
    return lambda ground: (ground, ground.changed(**{column: factor * ground.source[column]}))


def stated(column, better, worse):
    return lambda ground: (ground.changed(**{column: better}), ground.changed(**{column: worse}))


def people(column, better, worse):
    return lambda ground: (ground.peopled(**{column: better}), ground.peopled(**{column: worse}))


def table(name, column, better, worse, **row):
    return lambda ground: tuple(ground.having(**{name: [row | {column: value}]}) for value in (better, worse))


def slower_valves(ground):
    return tuple(replace(ground, valves=tuple((m, k * s) for m, s in ground.valves)) for k in (0.1, 1))


def more_traffic(ground):
    return ground, replace(ground, traffic=ground.traffic | {"vehicles_per_day": 4000})


def another_line(ground):
    line = SITE.line("N", [(-2000, 600), (2000, 500)], diameter_mm=530, wall_mm=9, pressure_mpa=5.4)
    return ground, ground.having(pipelines=[line])


def another_tank(ground):
    return ground, ground.having(tanks=[feature("Point", SITE.degrees([(90, -40)])[0], {"id": "N", "mass_t": 300})])


def another_seismic_zone(ground):
    near = {"pipeline_id": "L", "from_km": 2, "to_km": 4.5, "map_a": 6, "map_b": 7, "map_c": 9}
    far = {"pipeline_id": "L", "from_km": 0, "to_km": 0.5, "map_a": 8, "map_b": 9, "map_c": 10}
    return ground.having(seismic=[near]), ground.having(seismic=[near, far])


OF_EVERY_FAMILY = {
    "population": people("population", 100, 130),
    "presence": people("presence", 0.35, 0.6),
    "presence to the full": people("presence", 0.6, 1),
    "vulnerability": people("vulnerability", 0.4, 0.6),
    "reaction": people("reaction_time_s", 5, 30),
    "slow escape": people("escape_speed_m_s", 3, 1),
    "traffic": more_traffic,
    "distance": lambda ground: (ground, ground.nearer(4)),
    "another line": another_line,
    "another tank": another_tank,
}
OF_LINES = {
    "pressure": source("pressure_mpa", 1.15),
    "slower valves": slower_valves,
    "intensity": table("seismic", "map_c", 8, 9, pipeline_id="L", from_km=2, to_km=4.5, map_a=6, map_b=7),
    "another seismic zone": another_seismic_zone,
    "a first accident": table("statistics", "accidents", 0, 1, pipeline_id="L", exposure_km_years=20_000),
    "one more accident": table("statistics", "accidents", 5, 6, pipeline_id="L", exposure_km_years=20_000),
    "less cover": stated("cover_m", 1.5, 0.8),
}
WORSE = {
    "gas": OF_EVERY_FAMILY | OF_LINES | {"later trip": table("stations", "trip_time_s", 5, 300, pipeline_id="L", km=0)},
    "oil": OF_EVERY_FAMILY
    | OF_LINES
    | {"time to stop": stated("stop_time_s", 600, 21_600), "later crew": stated("crew_time_s", 600, 36_000)},
    "tank": OF_EVERY_FAMILY | {"mass": source("mass_t", 1.5), "rate": stated("accidents_per_year", 1e-4, 2e-4)},
}


@seeded()
def test_no_change_for_the_worse_lowers_a_risk(assessed, family, seed):
    """Each seed takes its share of the changes."""
    fallen, idle = {}, []
    for name, change in list(WORSE[family].items())[seed::SEEDS]:
        better, worse = (assessed(**drawn(ground)) for ground in change(generated(family, seed)))
        figures = [risks(run) | {name: 1e-7 * ratio for name, ratio in ratios(run).items()} for run in (better, worse)]
        if found := lower(figures[1], figures[0], NOISE):
            fallen[name] = found
        if figures[0] == pytest.approx(figures[1], rel=1e-9, abs=0):
            idle.append(name)
    assert not fallen
    assert set(idle) <= {
        "another seismic zone",
        "a first accident",
        "another line",
        "slower valves",
        "later trip",
        "later crew",
    }
