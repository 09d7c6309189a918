import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from scipy.stats import norm, poisson

from pipeqra.models.frequency.accident_rate import ScoreRules, poisson_interval, yearly_probability
from pipeqra.models.frequency.fault_tree import FaultTree, Gate
from pipeqra.models.frequency.stress_strength import Density, Wall, kernel_density, log_failure_probability
from pipeqra.models.risk.risk_matrix import highest_frequency, matrix_level

BOUNDS = (1e-6, 1e-4, 1e-2, 1)


def quantiles(count, mean, deviation):
    return norm.ppf((np.arange(count) + 0.5) / count, mean, deviation)


def estimate(values):
    return kernel_density(values, np.ones(len(values)))


def test_the_poisson_interval_leaves_its_tails_outside():
    low, high = poisson_interval(10, 0.95)
    assert (poisson.sf(9, low), poisson.cdf(10, high)) == pytest.approx((0.025, 0.025))
    assert poisson_interval(0, 0.95) == pytest.approx((0, -math.log(0.025)))


def test_kozlitins_field_line_breaks_with_his_probability():
    assert yearly_probability(36.2e-3) == pytest.approx(3.55e-2, abs=1e-4)


def test_the_rules_give_lisanovs_scores():
    rules = ScoreRules(1.8, 0.83, 0.6, 25, 1.8)
    assert [rules.cover(h) for h in (0.8, 1.8, 0.4)] == pytest.approx([0.83, 0, 2])
    assert [rules.wall(r) for r in (11 / 6.9, 1.8, 1)] == pytest.approx([2.57, 0, 10], abs=0.005)


@pytest.mark.parametrize(("frequency", "level"), [(5.32e-2, "A"), (5.23e-3, "B"), (1.71e-7, "C")])
def test_shotskys_critical_failures_get_his_levels(frequency, level):
    assert matrix_level(frequency, "critical", BOUNDS) == level


def test_the_highest_frequency_that_keeps_a_level():
    assert [highest_frequency(level, "critical", BOUNDS) for level in "ABCD"] == [math.inf, 1e-2, 1e-6, None]


@pytest.mark.parametrize("expected", [0.3, 1e-2, 1e-6, 1e-10, 1e-15])
def test_a_normal_stress_and_a_normal_strength_match_the_closed_form(expected):
    exact = Density.normal(300, 8)
    strength = Density.normal(300 - norm.ppf(expected) * math.hypot(8, 30), 30)
    assert math.exp(log_failure_probability(exact, strength)) == pytest.approx(expected, rel=1e-9, abs=0)
    # From a year of readings the estimate is a normal whose variance is larger by the square of the bandwidth.
    sampled = estimate(quantiles(500_000, 300, 8))
    widened = norm.cdf((300 - strength.mean) / math.hypot(8, 30, sampled.bandwidth))
    assert math.exp(log_failure_probability(sampled, strength)) == pytest.approx(widened, rel=0.002, abs=0)
    assert expected <= math.exp(log_failure_probability(sampled, strength)) <= 1.025 * expected


def test_the_bandwidth_maximises_the_likelihood_of_all_pairs():
    values = np.random.default_rng(4).normal([0] * 200 + [6] * 100)

    def loss(width):
        kernels = norm.pdf(values[:, None] - values, scale=width)
        np.fill_diagonal(kernels, 0)
        return -np.log(kernels.sum(axis=1)).sum()

    assert estimate(values).bandwidth == pytest.approx(minimize_scalar(loss, bounds=(0.05, 3)).x, rel=0.01)


def test_rounded_readings_do_not_collapse_the_bandwidth():
    assert estimate(np.random.default_rng(5).normal(5, 0.5, 50_000).round(1)).bandwidth >= 0.05


def test_a_two_peaked_sample_against_a_sampled_strength_matches_numerical_integration():
    rng = np.random.default_rng(6)
    stresses, strengths = rng.normal([250] * 300 + [310] * 100, 9), rng.normal(400, 20, 60)
    stress, strength = estimate(stresses), estimate(strengths)

    def integrand(x):
        return norm.pdf(x, stresses, stress.bandwidth).mean() * norm.cdf(x, strengths, strength.bandwidth).mean()

    expected, _ = quad(integrand, 200, 420, points=[250, 310, 340], epsabs=0)
    assert math.exp(log_failure_probability(stress, strength)) == pytest.approx(expected, rel=1e-3, abs=0)


def test_the_stress_in_a_wall_worked_by_hand():
    # Hoop 6 × 700/20 = 210; axial 63 − 2.472 × 40 = −35.88.
    wall = Wall(0.72, 0.01, 0.3, 1.2e-5 * 2.06e11, concentration=1.1)
    assert wall.stress_pa(np.array(6e6), 40) == pytest.approx(1.1e6 * math.sqrt(210**2 + 210 * 35.88 + 35.88**2))
    # z = 2, so M = 1.4972.
    assert Wall(0.72, 0.01, 0.3, 0, 1, 0.004, 0.12).metal_loss_factor() == pytest.approx(
        (1 - 0.34 / 1.4972) / 0.66, rel=1e-4
    )


@st.composite
def trees(draw):
    chances = dict(enumerate(draw(st.lists(st.floats(0, 1), min_size=2, max_size=7))))
    gates = {}
    for name in range(len(chances), len(chances) + draw(st.integers(1, 6))):
        inputs = draw(st.lists(st.integers(0, name - 1), min_size=1, max_size=4, unique=True))
        gates[name] = Gate(draw(st.integers(1, len(inputs))), inputs)
    return gates, chances


@given(trees())
def test_a_fault_tree_matches_the_enumeration_of_all_states(tree):
    gates, chances = tree

    def occurs(node, events):
        return (
            node in events
            if node in chances
            else sum(occurs(i, events) for i in gates[node].inputs) >= gates[node].needed
        )

    states = [frozenset(c) for size in range(len(chances) + 1) for c in itertools.combinations(chances, size)]
    failing = [state for state in states if occurs(max(gates), state)]
    expected = sum(math.prod(p if event in state else 1 - p for event, p in chances.items()) for state in failing)
    solved = FaultTree(max(gates), gates, chances)
    assert solved.probability() == pytest.approx(expected, abs=1e-12)
    assert sorted(map(sorted, solved.minimal_cut_sets(1000))) == sorted(
        sorted(s) for s in failing if not any(o < s for o in failing)
    )
