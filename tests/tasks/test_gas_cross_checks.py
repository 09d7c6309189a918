"""The standard's event tree and the independent cross-checks of docs/validation.md, under the steady method."""

import numpy as np
import pytest

from support import SITE, straight

STEADY = 'method = "sto-351-steady"\n'
DISTANCES_M = (0, 200, 300, 400)


@pytest.fixture(scope="module")
def run(assessed):
    return assessed(
        pipelines=[SITE.line(points=straight())],
        places=[SITE.point(str(y), 0, y) for y in (*DISTANCES_M, 1500)],
        toml=STEADY,
    )


def test_the_event_tree_of_dn1400_in_loam(run):
    expected = {"C11": 0.0576, "C12": 0.0432, "C13": 0.0432, "C21": 0.576, "C31": 0.056, "C41": 0.224}
    assert run.mapping("SELECT scenario, probability FROM scenarios") == pytest.approx(expected, rel=1e-12)


def test_the_event_tree_by_size_and_soil(assessed):
    # Diameter, soil: ignition and crater share, worked by hand from the slides' table.
    cases = {
        (1220, "clay"): (0.888, 0.39),
        (1020, "peat"): (0.42, 0.28),
        (820, "loam"): (0.5 + 0.1 / 3, 0.5 - 0.1 / 3),
        (720, "sand"): (0.35, 0.35),
        (530, "icy"): (0.21, 0.7),
        (219, "rocky"): (0.13, 1.0),
    }
    rows = [
        {"pipeline_id": "L", "from_km": i, "to_km": i + 1, "diameter_mm": diameter, "soil": soil}
        for i, (diameter, soil) in enumerate(cases)
    ]
    run = assessed(pipelines=[SITE.line()], sections=rows, toml=STEADY)
    for km, (ignition, crater) in enumerate(cases.values()):
        fire, cold = ignition * crater, 1 - ignition
        expected = [0.4 * fire, 0.3 * fire, 0.3 * fire, ignition - fire, cold * crater, cold * (1 - crater)]
        found = run.query("SELECT probability FROM scenarios WHERE from_km = ? ORDER BY scenario", [km])
        assert list(found["probability"]) == pytest.approx(expected, abs=1e-12)


def test_outflow_and_flames(run):
    assert list(run.query("SELECT people_flow_kg_s FROM gas_outflows").iloc[:, 0]) == pytest.approx(
        [4405] * 2, rel=2e-3
    )
    lengths_m = run.mapping("SELECT scenario, length_m FROM flames")
    assert lengths_m == pytest.approx({"C11": 433, "C12": 433, "C13": 433, "C21": 359}, rel=3e-3)
    assert run.one("SELECT tilt_deg FROM flames WHERE scenario = 'C12'") == pytest.approx(18, abs=0.2)


def test_zones_of_one_percent_lethality(run):
    zones = run.query("FROM zones WHERE effect = 'lethality' AND level = 0.01").set_index("scenario")
    assert list(zones.loc["C11", ["along_m", "across_m"]]) == pytest.approx([560, 560], rel=0.05)
    assert list(zones.loc[["C12", "C13"], "across_m"]) == pytest.approx([640, 640], rel=0.05)
    assert list(zones.loc["C21", ["along_m", "across_m"]]) == pytest.approx([450, 410], rel=0.05)


def test_potential_risk_beside_a_straight_line(run):
    found = run.potentials()
    assert [found["0"], found["200"], found["300"]] == pytest.approx([5.9e-5, 4.7e-5, 1.9e-5], rel=0.05)
    assert found["400"] == pytest.approx(4.5e-6, rel=0.15)
    assert found["1500"] == 0


def test_the_profile_and_the_risk_distances_agree_with_the_field(run):
    profile = run.mapping("SELECT distance_m, potential_risk_per_year FROM risk_profiles ORDER BY distance_m")
    assert [profile[y] for y in DISTANCES_M] == pytest.approx([run.potentials()[str(y)] for y in DISTANCES_M], rel=5e-3)
    distances_m = run.mapping("SELECT level_per_year, distance_m FROM risk_distances")
    assert distances_m[1e-4] == 0
    assert np.interp(distances_m[1e-5], list(profile), list(profile.values())) == pytest.approx(1e-5, rel=0.02)


def test_c12_leans_to_the_right_of_the_flow(assessed):
    run = assessed(pipelines=[SITE.line()], places=[SITE.point("right", 0, -550)], toml=STEADY)
    shares = run.mapping("SELECT scenario, potential_risk_per_year FROM place_risk_shares")
    assert shares["C12"] > 20 * shares["C13"]


def test_a_higher_emissive_cap_moves_the_zone_by_a_quarter(assessed):
    run = assessed(pipelines=[SITE.line()], toml=STEADY + "[parameters]\nfire.crater_emissive_cap_kw_m2 = 170")
    radius_m = run.one("SELECT along_m FROM zones WHERE scenario = 'C11' AND effect = 'lethality' AND level = 0.01")
    assert radius_m == pytest.approx(1.25 * 560, rel=0.05)
    assert run.one("SELECT grade FROM parameters WHERE name = 'fire.crater_emissive_cap_kw_m2'") == "study"


def test_inventory_and_damage_worked_by_hand(run):
    assert run.one("SELECT inventory_kg FROM pipeline_risk") == pytest.approx(5498e3 / 6, rel=1e-3)
    # Bell's slow term: ε = 2309 s and 4,955 t; after an hour a quarter of what remains is shut in with the break.
    released_kg = 2 * (5498e3 - 0.75 * 4955e3 * np.exp(-3600 / 2309))
    assert run.one("SELECT DISTINCT mass_kg FROM releases") == pytest.approx(released_kg, rel=2e-3)
    pipe_rub = 50 * np.pi * 1.4035 * 0.0165 * 7.85 * 400_000
    expected = {"people": 0, "pipe": 1e-3 * pipe_rub, "product": 1e-3 * released_kg / 0.685 * 7}
    expected["containment"] = 0.1 * (expected["pipe"] + expected["product"])
    expected["air"] = 1e-6 * released_kg * 3 * 25 * (0.28 * 108 + 0.72 * 0.5)
    assert run.mapping("SELECT item, damage_rub_per_year FROM expected_damage") == pytest.approx(expected, rel=2e-3)
    assert run.one("SELECT expected_damage_rub_per_year FROM pipeline_risk") == pytest.approx(
        sum(expected.values()), rel=2e-3
    )


def test_each_default_is_recorded(run):
    found = run.mapping("SELECT column_name, value FROM defaults WHERE subject_id = 'L'")
    expected = {"station_distance_km": "60", "valve_distance_km": "15", "closing_time_s": "3600"}
    assert found == expected | {"soil": "loam", "laying": "buried", "status": "existing"}
