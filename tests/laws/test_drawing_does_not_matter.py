"""Law 1. The expected values are those of the same ground, drawn plainly."""

from dataclasses import replace

import pytest
from generated import NEGLIGIBLE, Drawing, careless, drawn, generated, ratios, risks, seeded

MOST = 0.02


def assert_same(run, plain):
    assert max(risks(plain).values()) > 1e-8
    assert risks(run) == pytest.approx(risks(plain), rel=MOST, abs=NEGLIGIBLE)
    found, expected = ratios(run), ratios(plain)
    assert {name: found.get(name, 0) for name in expected} == pytest.approx(expected, rel=MOST, abs=1e-4)
    money = "SELECT sum(accidents_per_year) AS accidents, sum(expected_damage_rub_per_year) FROM pipeline_risk"
    assert run.query(money).to_numpy() == pytest.approx(plain.query(money).to_numpy(), rel=MOST)


@seeded()
def test_cuts_gaps_overlaps_turns_order_and_vertices_move_nothing(assessed, family, seed):
    ground = generated(family, seed)
    assert_same(assessed(**drawn(ground, careless(ground, seed))), assessed(**drawn(ground)))


@seeded(["gas"])
@pytest.mark.slow
def test_a_gas_line_of_one_pressure_may_be_drawn_from_either_end(assessed, family, seed):
    ground = generated(family, seed)
    length_m = 1e3 * ground.km_at(1e6)
    back = replace(ground, axis=ground.axis[::-1], valves=tuple((length_m - m, s) for m, s in ground.valves))
    assert_same(assessed(**drawn(back)), assessed(**drawn(ground)))


@seeded(["gas", "oil"])
@pytest.mark.slow
def test_a_line_in_many_short_rows_is_the_same_line(assessed, family, seed):
    ground = generated(family, seed)
    cuts = tuple((1e3 * ground.km_at(x), 0, False) for x in range(-300, 400, 120 + 10 * seed))
    assert_same(assessed(**drawn(ground, Drawing(cuts))), assessed(**drawn(ground)))
