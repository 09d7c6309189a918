import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

from pipeqra.models.gas.state import compressibility, density_kg_m3, mean_pressure_pa, pressure_along_pa
from pipeqra.models.pipe import nominal_size, table_size_mm
from pipeqra.study.parameters.fluids import natural_gas
from support import DEFAULTS

GAS = natural_gas(DEFAULTS)


def test_compressibility_matches_the_cross_check():
    assert compressibility(np.array([7.5e6]), GAS) == pytest.approx(0.850, abs=5e-4)


@pytest.mark.parametrize("mpa", [1, 5, 9, 11, 12, 16, 22, 30])
def test_compressibility_is_near_coolprop_methane_at_every_pressure(mpa):
    methane = PropsSI("Z", "P", mpa * 1e6, "T", 288, "Methane")
    assert compressibility(np.array([mpa * 1e6]), GAS) == pytest.approx(methane, rel=0.04)


def test_density_rises_with_no_jump_where_the_two_correlations_meet():
    steps = np.diff(density_kg_m3(np.linspace(1e6, 32e6, 3101), GAS))
    assert steps.min() > 0
    assert steps.max() < 2 * np.median(steps)


def test_mean_pressure_is_the_integral_of_the_profile():
    integral, _ = quad(lambda share: pressure_along_pa(7.5e6, 4e6, share), 0, 1)
    assert mean_pressure_pa(7.5e6, 4e6) == pytest.approx(integral)


@pytest.mark.parametrize(
    ("outer", "nominal"), [(1420, 1400), (1220, 1200), (720, 700), (530, 500), (426, 400), (325, 300)]
)
def test_trunk_pipes_get_their_catalogue_size(outer, nominal):
    assert nominal_size(outer, DEFAULTS.numbers("pipe.nominal_sizes_mm")) == nominal
    assert table_size_mm(outer, DEFAULTS.numbers("pipe.nominal_sizes_mm")) == nominal


@pytest.mark.parametrize(("outer", "size"), [(325.3, 300), (340, 325), (700, 700), (765, 750), (1500, 1400)])
def test_a_pipe_between_two_standard_ones_is_read_between_their_sizes(outer, size):
    assert table_size_mm(outer, DEFAULTS.numbers("pipe.nominal_sizes_mm")) == pytest.approx(size)
