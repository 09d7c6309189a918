"""Law 5. A smooth risk changes over each small step about as it does over the next; a cliff stands out from both."""

import numpy as np
import pytest
from generated import NEGLIGIBLE, drawn, generated, risks, seeded

from support import SITE, feature, straight

APART_M = 5000
STEEPEST = 12.0
"""The most by which a risk may change, in percent for each percent of an input. A probit's tail is that steep."""


@seeded()
def test_a_small_change_of_every_number_makes_a_small_change_of_risk(assessed, family, seed):
    ground, rng = generated(family, seed), np.random.default_rng(seed)
    numbers = {name: value for name, value in ground.source.items() if isinstance(value, float)}
    moved = ground.changed(**{name: value * (1 + rng.choice([-1e-3, 1e-3])) for name, value in numbers.items()})
    found, expected = (risks(assessed(**drawn(own))) for own in (moved.nearer(0.02), ground))
    assert found == pytest.approx(expected, rel=STEEPEST * 1e-3 * (len(numbers) + 1), abs=NEGLIGIBLE)


def swept(assessed, family, seed, column, values, **fixed):
    """The risk beside each of a row of like sources, which are too far apart to reach each other's people."""
    ground = generated(family, seed)
    near_m, sources = ground.places["house"][0][1], []
    for number, value in enumerate(values):
        y, columns = APART_M * number, ground.source | fixed | {column: float(value)}
        if family == "tank":
            sources.append(feature("Point", SITE.degrees([(0, y)])[0], {"id": f"S{number}"} | columns))
        else:
            columns = {"fluid": family, "accidents_per_1000km_year": None} | columns
            sources.append(SITE.line(f"S{number}", straight([(-800, y), (800, y)]), **columns))
    probes = [SITE.point(f"{number:03}", 0, APART_M * number + 0.6 * near_m) for number in range(len(values))]
    run = assessed(**{"tanks" if family == "tank" else "pipelines": sources}, places=probes)
    return np.array([risk for _, risk in sorted(run.potentials().items())])


def assert_smooth(found):
    assert found.min() > 100 * NEGLIGIBLE
    steps = np.abs(np.diff(np.log(found)))
    beside = np.maximum(np.r_[steps[1:], 0], np.r_[0, steps[:-1]])
    assert (steps <= 2 * beside + 0.03).all(), found


@seeded(["gas", "oil"])
@pytest.mark.slow
def test_no_wall_or_cover_is_a_cliff(assessed, family, seed):
    source = generated(family, seed).source
    assert_smooth(swept(assessed, family, seed, "cover_m", np.linspace(0.5, 2.2, 12)))
    walls_mm = source["wall_mm"] * np.geomspace(0.7, 1.2, 10)
    assert_smooth(swept(assessed, family, seed, "wall_mm", walls_mm))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "column", "values", "fixed"),
    [
        ("gas", "diameter_mm", np.geomspace(560, 900, 16), {"wall_mm": 14, "accidents_per_1000km_year": 0.1}),
        ("gas", "pressure_mpa", np.geomspace(3, 7.5, 12), {}),
        ("oil", "diameter_mm", np.geomspace(560, 900, 16), {"wall_mm": 14, "accidents_per_1000km_year": 0.1}),
        ("oil", "pressure_mpa", np.geomspace(1.5, 7.5, 20), {}),
        ("oil", "stop_time_s", np.geomspace(100, 30_000, 24), {}),
    ],
)
def test_no_size_pressure_or_time_of_a_line_is_a_cliff(assessed, family, column, values, fixed):
    assert_smooth(swept(assessed, family, 1, column, values, **fixed))


def test_no_mass_of_a_tank_is_a_cliff(assessed):
    assert_smooth(swept(assessed, "tank", 0, "mass_t", np.geomspace(300, 3000, 16)))
