"""The default method, through the warehouse. Its check values are those of docs/validation.md."""

import math
import runpy

import numpy as np
import pytest

from pipeqra.flows.advice.search import advise
from pipeqra.models.fire.flames import crater_fire
from pipeqra.models.fire.radiation import heat_flux_w_m2
from pipeqra.study.parameters.gas_setup import setup_of
from support import DEFAULTS, ROOT, SITE, write_study

STEADY = 'method = "sto-351-steady"\n'
COARSE = "[parameters]\nnumerics.break_point_tolerance = 0.2\nnumerics.footprint_nodes = 32\n"
DN500 = {"diameter_mm": 530, "wall_mm": 8, "pressure_mpa": 5.4}
# Diameter, wall and pressure: one end's flow at 5, 20 and 60 s, and the reach of 99, 50 and 1% lethality.
CHECKS = {
    (324, 6, 4.0): ((151, 99, 70), (39, 72, 115)),
    (530, 8, 5.4): ((645, 431, 306), (96, 166, 244)),
    (720, 10, 5.4): ((1299, 878, 625), (141, 235, 334)),
    (1420, 16.5, 7.4): ((8478, 5911, 4270), (388, 581, 761)),
}
SHORT = [(-2000, 0), (2000, 0)]
ENDS = [{"pipeline_id": "L", "km": km, "trip_time_s": 0} for km in (0, 4)]


def curve(run, km=0):
    return run.query("FROM gas_outflow_curves ORDER BY abs(km - ?) LIMIT 1", [km]).iloc[0]


def flows_kg_s(curve):
    return np.interp([5, 20, 60], curve["time_s"], curve["upstream_kg_s"])


def reach_m(run, km, effect="lethality", levels=(0.99, 0.5, 0.01)):
    found = run.mapping(
        "SELECT level, across_m FROM zones WHERE scenario = 'C11' AND effect = ? AND km = ?", effect, km
    )
    return [found[level] for level in levels]


def individual(run):
    return run.mapping("SELECT place_id, individual_risk_per_year FROM place_risk")


def codes(run):
    return set(run.query("FROM warnings")["code"])


@pytest.mark.parametrize("pipe", CHECKS, ids=str)
def test_the_check_values_of_a_long_line(assessed, pipe):
    run = assessed(pipelines=[SITE.line(**dict(zip(DN500, pipe, strict=True)))])
    assert flows_kg_s(curve(run)) == pytest.approx(CHECKS[pipe][0], rel=0.05)
    assert reach_m(run, curve(run)["km"]) == pytest.approx(CHECKS[pipe][1], rel=0.05)


@pytest.fixture(scope="module")
def short(assessed):
    return assessed(pipelines=[SITE.line(points=SHORT)], stations=ENDS, places=[SITE.point("P", 0, 250)], toml=COARSE)


def test_the_check_values_of_closed_legs_of_two_kilometres(short):
    """The reference has 177 kg/s at 60 s, which is what 50 cells give. On 1,000 they have nearly converged."""
    explicit = runpy.run_path(str(ROOT / "validation" / "explicit_flow.py"))["closed_leg_kg_s"]
    coarse, fine = (
        explicit([5, 20, 60], 7.5013e6, math.sqrt(0.85 * 505 * 288), 1.387, 2e3, 0.0095, n) for n in (50, 1000)
    )
    middle = curve(short, 2)
    assert middle["km"] == pytest.approx(2, abs=0.01)
    assert coarse[2] == pytest.approx(177, rel=0.02)
    assert flows_kg_s(middle) == pytest.approx(fine, rel=0.05)
    assert flows_kg_s(middle)[:2] == pytest.approx([8474, 3312], rel=0.05)
    assert reach_m(short, middle["km"]) == pytest.approx([221, 374, 572], rel=0.05)


def test_a_line_that_empties_within_a_minute_still_has_its_fire(assessed, short):
    endless = assessed(pipelines=[SITE.line(points=SHORT)], places=[SITE.point("P", 0, 250)])
    assert 0.1 < individual(short)["P"] / individual(endless)["P"] < 1
    assert min(reach_m(short, km, levels=[0.5])[0] for km in short.query("FROM gas_outflow_curves")["km"]) > 250


def test_the_stored_fluxes_are_the_means_of_the_first_20_and_180_seconds(assessed):
    run, setup = assessed(pipelines=[SITE.line(**DN500)]), setup_of(DEFAULTS)
    own = curve(run)
    for effect, level, duration_s in (("fatal_flux_kw_m2", 35, 20), ("heat_flux_kw_m2", 7, 180)):
        across_m, times_s = np.array(reach_m(run, own["km"], effect, [level])), np.linspace(0, 1, 99) ** 2 * duration_s
        fires = [crater_fire(2 * g, 0, setup.crater) for g in np.interp(times_s, own["time_s"], own["upstream_kg_s"])]
        fluxes = [heat_flux_w_m2(fire.flames, np.zeros(1), across_m, setup.air, 24)[0] for fire in fires]
        assert np.trapezoid(fluxes, times_s) / duration_s == pytest.approx(1e3 * level, rel=0.02)


def test_a_village_beside_dn500_passes_by_the_steady_method_and_fails_by_the_default(assessed):
    line = SITE.line(points=SHORT, status="designed", accidents_per_1000km_year=None, **DN500)
    tables = {"pipelines": [line], "places": [SITE.box("V", -350, 115, 350, 315, 700)]}
    following, steady = assessed(**tables), assessed(**tables, toml=STEADY)
    assert individual(following)["V"] > 5 * individual(steady)["V"]
    assert [run.one("SELECT bool_and(acceptable) FROM verdicts") for run in (following, steady)] == [False, True]
    warnings = {"steady_flame", "low_cap", "bell_understates"}
    assert warnings <= codes(steady) and not warnings & codes(following)


def test_the_steady_method_warns_of_short_legs_and_of_a_change_of_bore(assessed):
    narrow = [{"pipeline_id": "L", "from_km": 1, "to_km": 2, "diameter_mm": 1220}]
    run = assessed(pipelines=[SITE.line(points=SHORT)], stations=ENDS, sections=narrow, toml=STEADY + COARSE)
    assert {"short_leg", "even_legs"} <= codes(run) and "bell_understates" not in codes(run)


def test_a_parameter_of_the_other_fire_is_said_to_be_unused(assessed):
    assert "other_fire" in codes(assessed(pipelines=[SITE.line()], toml="[parameters]\noutflow.property_time_s = 80"))


def test_faster_valves_never_raise_the_risk(assessed):
    def risk(closing_s):
        toml = f"{COARSE}defaults.gas_valve_closing_s = {closing_s}"
        return individual(assessed(pipelines=[SITE.line()], places=[SITE.point("P", 0, 500)], toml=toml))["P"]

    risks = np.array([risk(closing_s) for closing_s in (0, 10, 3600)])
    assert (np.diff(risks) > -1e-3 * risks[0]).all()
    assert risks[0] > 0.9 * risks[-1]


@pytest.mark.slow
def test_advice_cannot_meet_a_limit_with_valves_that_shut_after_the_dose(tmp_path, warehouse):
    tables = {"pipelines": [SITE.line(points=SHORT, status="designed")], "places": [SITE.point("P", 0, 250)]}
    write_study(tmp_path, COARSE, catalogue=[{"kind": "valve", "value": 30, "cost_rub": 4e7}], **tables)
    assert list(advise(tmp_path, warehouse.folder).exceeded["subject_id"]) == ["P"]


def test_a_pipe_above_ground_is_warned_of_and_can_be_given_an_upright_fire(assessed):
    def beside(toml=None, **line):
        return assessed(pipelines=[SITE.line(**DN500, **line)], places=[SITE.point("P", 0, 100)], toml=toml)

    buried, above = beside(), beside(laying="above_ground")
    upright = beside("[parameters]\nevent_tree.crater_factor_above_ground = 1", laying="above_ground")
    ratios = [run.potentials()["P"] / buried.potentials()["P"] for run in (above, upright)]
    assert ratios[0] < 0.5 and ratios[1] == pytest.approx(1, rel=0.05)
    assert ["above_ground" in codes(run) for run in (buried, above, upright)] == [False, True, False]


@pytest.fixture(scope="module")
def people(assessed):
    kinds = {
        "home": {},
        "school": {"kind": "school", "presence": 1},
        "hospital": {"kind": "hospital", "presence": 1},
        "slow": {"escape_speed_m_s": 1},
        "late": {"reaction_time_s": 30},
        "usual": {"reaction_time_s": 5, "escape_speed_m_s": 2.5},
        "indoors": {"vulnerability": 0.2},
        "hostel": {"day_population": 0, "presence": 0.4},
    }
    places = [SITE.box(name, 0, 650, 20, 670, 50, **own) for name, own in kinds.items()]
    places.append(SITE.box("in flame", -3010, -10, -2990, 10, 50, vulnerability=0.2))
    return assessed(pipelines=[SITE.line()], places=places)


@pytest.mark.parametrize(
    ("names", "parameter"), [(("school", "hospital", "slow"), "escape_speed_m_s = 1"), (("late",), "reaction_s = 30")]
)
def test_a_places_own_escape_gives_what_the_same_parameter_gives_everyone(assessed, people, names, parameter):
    places = [SITE.box("home", 0, 650, 20, 670, 50)]
    everyone = assessed(pipelines=[SITE.line()], places=places, toml=f"[parameters]\nharm.{parameter}")
    for column in ("individual_risk_per_year", "collective_risk_per_year"):
        own, expected = (
            people.mapping(f"SELECT place_id, {column} FROM place_risk"),
            everyone.one(f"SELECT {column} FROM place_risk"),
        )
        assert [own[name] for name in names] == pytest.approx([expected] * len(names), rel=0.01)
        assert expected > 1.5 * own["home"]
        assert own["usual"] == pytest.approx(own["home"])


def test_shelter_helps_far_from_the_fire_and_not_in_the_flame(people):
    assert individual(people)["indoors"] == pytest.approx(0.2 * individual(people)["home"])
    deaths = "SELECT most_deaths FROM place_casualties WHERE place_id = 'in flame' AND scenario = ?"
    assert [people.one(deaths, scenario) for scenario in ("C11", "C21")] == pytest.approx([50, 50], rel=1e-3)


def test_people_who_are_there_only_by_night_bear_their_share_of_the_risk(people):
    for column in ("individual_risk_per_year", "collective_risk_per_year"):
        found = people.mapping(f"SELECT place_id, {column} FROM place_risk")
        assert found["hostel"] == pytest.approx(0.4 * found["home"], rel=1e-3)


def test_equipment_takes_the_heat_of_the_whole_fire(assessed):
    """Damage goes from 0.1 to 1 between two doses, which the study sets around a sum over the fire's own flames."""
    line, setup = SITE.line(points=[(-500, 0), (500, 0)]), setup_of(DEFAULTS)
    own = curve(assessed(pipelines=[line]))
    times_s = own["time_s"][own["upstream_kg_s"] > 0]
    fires = [crater_fire(2 * flow, 0, setup.crater) for flow in np.interp(times_s, own["time_s"], own["upstream_kg_s"])]
    fluxes = [heat_flux_w_m2(fire.flames, np.zeros(1), np.array([400.0]), setup.air, 24)[0] for fire in fires]
    dose_kj_m2 = np.trapezoid(fluxes, times_s) / 1e3
    run = assessed(
        pipelines=[line],
        assets=[SITE.point("pump", 0, 400, None, kind="equipment_3", area_m2=0.1)],
        toml=f"[parameters]\nproperty.equipment_3_kj_m2 = [{dose_kj_m2 / 2:.0f}, {dose_kj_m2 * 1.5:.0f}]",
    )
    assert run.one("SELECT most_extent FROM object_damage WHERE scenario = 'C11'") == pytest.approx(0.55, abs=0.02)
