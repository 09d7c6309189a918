"""The choice of a method, and the steps of a large network."""

import pytest

from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from support import SITE, oil_line, write_study

STEADY = 'method = "sto-351-steady"\n'
SETS = ("outflow.transient", "fire.follows_flow", "fire.crater_emissive_cap_kw_m2")
CHAIN = [SITE.line(str(x), [(x, 0), (x + 500, 0)]) for x in (0, 500, 1000)]


def loaded(folder, toml, method=None, pipelines=CHAIN):
    return load_study(write_study(folder, toml, pipelines=pipelines), method=method)


def codes(study):
    return set(study.tables["warnings"]["code"])


@pytest.mark.parametrize(
    ("toml", "option", "method", "values"),
    [
        ("", None, "sto-351", [1, 1, 180]),
        (STEADY, None, "sto-351-steady", [0, 0, 120]),
        ("", "sto-351-steady", "sto-351-steady", [0, 0, 120]),
        (STEADY, "sto-351", "sto-351", [1, 1, 180]),
        (STEADY + "[parameters]\nfire.crater_emissive_cap_kw_m2 = 170", None, "sto-351-steady", [0, 0, 170]),
    ],
)
def test_the_option_overrides_the_study_and_a_parameter_overrides_both(tmp_path, toml, option, method, values):
    study = loaded(tmp_path, toml, option)
    assert (study.settings.method, [study.values.number(name) for name in SETS]) == (method, values)
    assert ("steady_flame" in codes(study), "low_cap" in codes(study)) == (not values[1], values[2] == 120)


def test_an_unknown_method_is_refused_with_the_known_ones(tmp_path, cli):
    with pytest.raises(StudyError, match=r"study\.toml, line 1.*sto-351"):
        loaded(tmp_path, 'method = "steady"')
    status, _, err = cli("check", write_study(tmp_path, ""), "--method", "steady")
    assert status != 0 and "sto-351-steady" in err


def test_oil_alone_is_not_warned_of_the_gas_fire(tmp_path):
    assert not {"steady_flame", "low_cap"} & codes(loaded(tmp_path, STEADY, pipelines=[oil_line()]))


@pytest.mark.parametrize(("from_joints", "tolerance"), [(2, 0.15), (3, 0.03)])
def test_a_network_of_many_joints_takes_the_coarser_steps_that_it_has_not_set(tmp_path, from_joints, tolerance):
    study = loaded(tmp_path, f"[parameters.numerics]\ncoarse_from_joints = {from_joints}\nfootprint_nodes = 64")
    assert study.values.number("numerics.break_point_tolerance") == tolerance
    assert study.settings.parameters["numerics.break_point_tolerance"].value == tolerance
    assert study.values.number("numerics.footprint_nodes") == 64
    assert ("coarse_steps" in codes(study)) == (from_joints == 2)
