import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeqra.models.risk.societal import fn_curve


def test_the_curve_of_two_accidents_worked_by_hand():
    # 2.25 deaths are 2 three times in four, and 3 once.
    assert fn_curve(np.array([1.0, 2.25]), np.array([1e-3, 4e-4])) == pytest.approx([1.4e-3, 4e-4, 1e-4])


@given(st.lists(st.tuples(st.floats(0, 300), st.floats(1e-9, 1e-2)), min_size=1, max_size=20))
def test_the_curve_keeps_the_collective_risk_and_is_never_below_the_standards_step_function(accidents):
    deaths, frequency = np.array(accidents).T
    curve = fn_curve(deaths, frequency)
    assert curve.sum() == pytest.approx(deaths @ frequency, rel=1e-9, abs=1e-300)
    steps = np.array([frequency[deaths >= n].sum() for n in range(1, curve.size + 1)])
    assert (curve >= steps * (1 - 1e-12)).all()
