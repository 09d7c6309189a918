"""What an expert would check by hand: the worked example, the formulas and the zones."""

import math
import re

import pytest
from scipy.special import ndtr

from pipeqra.report.figures.accident import in_degrees, key_zones
from pipeqra.report.figures.ground import Ground
from pipeqra.report.results import Results
from pipeqra.study.starting.starter import write_example
from support import SITE, oil_line, run_stages

SLOW = pytest.mark.slow
STEADY = 'method = "sto-351-steady"\n'
VILLAGE = SITE.box("1", 0, 60, 300, 500, 300)


@pytest.fixture(
    scope="module",
    params=["solver", *(pytest.param(n, marks=SLOW) for n in ("bell", "above_ground", "oil", "gas", "field"))],
)
def run(request, assessed, warehouse, tmp_path_factory):
    lines = {
        "solver": SITE.line(),
        "bell": SITE.line(),
        "above_ground": SITE.line(laying="above_ground"),
        "oil": oil_line(),
    }
    if request.param in lines:
        return assessed(
            pipelines=[lines[request.param]], places=[VILLAGE], toml=STEADY if request.param == "bell" else None
        )
    write_example(folder := tmp_path_factory.mktemp("example"), request.param)
    return run_stages(folder, warehouse)


def test_the_worked_example_comes_to_the_runs_own_figures(run, gathered):
    """The probability of death is read from a grid where it is steep, so it gets 5%; the rest is exact."""
    worked = gathered(run).parts["worked"]
    compared = [step for step in worked["steps"] if None not in (step.value, step.stored)]
    assert compared
    for step in compared:
        assert step.value == pytest.approx(step.stored, rel=0.05 if "death" in step.title else 1e-6), step.title
    stored = run.one(
        "SELECT potential_risk_per_year FROM risk_profiles WHERE pipeline_id = ? AND distance_m = ?",
        worked["line"].pipeline_id,
        worked["point"].distance_m,
    )
    assert worked["total"] == pytest.approx(stored, rel=0.02)


def test_the_printed_working_gives_the_printed_result(run, gathered):
    """Each working is read as a person with a calculator would read it."""
    signs = {"×": "*", "−": "-", "·10⁶": "*1e6", "10⁴": "1e4", "⅔": "(2/3)", ",": "", ";": ",", "π": "pi", "√": "sqrt"}
    functions = {"sqrt": math.sqrt, "exp": math.exp, "log": math.log, "pi": math.pi, "Φ": ndtr}
    for step in (step for step in gathered(run).parts["worked"]["steps"] if step.value is not None):
        text = step.working.rpartition("=")[2]
        text = re.sub(r"√([\d.]+)", r"√(\1)", re.sub(r"ln (\S+)", r"log(\1)", re.sub(r"\^(.+?)\^", r"**(\1)", text)))
        text = re.sub(r"(·?)10⁻(.)", lambda m: f"{'' if m[1] else 1}e-{'⁰¹²³⁴⁵⁶⁷⁸⁹'.index(m[2])}", text)
        for sign, python in signs.items():
            text = text.replace(sign, python)
        assert eval(text, functions) == pytest.approx(step.value, rel=5e-3), step.working


def test_the_zones_that_are_drawn_reach_as_far_as_the_stored_ones(assessed, warehouse):
    run = assessed(pipelines=[SITE.line()], places=[VILLAGE])
    with warehouse.reading(run.run_id) as connection:
        results = Results(connection)
        [key] = [key for key in results.rows("key_scenarios") if key.role == "worst"]
        zones, route = list(key_zones(results, key)), Ground(results).routes["L"]
    assert {zone.effect for zone in zones} == {
        "lethality",
        "fatal_flux_kw_m2",
        "heat_flux_kw_m2",
        "overpressure_kpa",
        "fragment_kg",
    }
    for zone in zones:
        query = "SELECT along_m, across_m FROM zones WHERE scenario = ? AND effect = ? AND level = ?"
        [stored] = run.query(query, [key.scenario, zone.effect, zone.level]).to_numpy()
        x0, y0, x1, y1 = zone.shape.bounds
        assert (max(x1, -x0), max(y1, -y0)) == pytest.approx(stored, rel=0.03, abs=2), zone[:2]
    # The village lies north of a line that runs east, so the deadliest flame leans north.
    south, north = in_degrees(zones[0].shape, route, key.km).bounds[1::2]
    assert (key.scenario, north - 56 > 1.2 * (56 - south)) == ("C13", True)


def test_formulas_show_the_runs_constants_with_their_standing_and_only_its_models(assessed, html):
    run = assessed(pipelines=[SITE.line()], toml=STEADY + "[parameters]\nharm.escape_speed_m_s = 3.5")
    page = html(run, "ru", part="note")
    assert "D = <u>5</u>·q<sub>0</sub><sup>4/3</sup> + ∫ q<sup>4/3</sup> dx / <b>3,5</b>" in page
    assert "Pr = −37,23 + 2,56·ln D" in page
    assert "<h4>Истечение по формуле Белла" in page
    assert "<h4>Нестационарное истечение" not in page
    assert "<h4>Пожар пролива" not in page


def test_the_default_method_states_its_own_outflow_and_dose(assessed, html):
    page = html(assessed(pipelines=[SITE.line()]), "ru", part="note")
    assert "x(t) = x<sub>0</sub> + 2,5·max(0; t − <u>5</u>)" in page
    assert "<h4>Нестационарное истечение" in page
    assert "<h4>Истечение по формуле Белла" not in page
