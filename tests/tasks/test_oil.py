"""Oil lines and tanks through the stages."""

import numpy as np
import pytest

from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from support import SITE, feature, oil_line, profile, run_stages, shared_study, write_study

AREA = np.pi / 4 * 0.7**2
FLOW_KG_S = 1.5 * AREA * 860
RELAXED_KG = 860 * 30_000 * AREA * 6.3e6 * (1 / 1.5e9 + 72 / 2.06e11)
COARSE = "[parameters.numerics]\nfootprint_nodes = 24\npool_ladder_ratio = 1.6\n"
SHORT = [(0, 0), (4000, 0)]
VALLEY = profile((0, 100), (1, 130), (2.03, 60), (4, 140))


def tank(key="T", x=0, y=0, **properties):
    return feature("Point", SITE.degrees([(x, y)])[0], {"id": key} | properties)


def river(key, points, **properties):
    return feature("LineString", SITE.degrees(points), {"id": key} | properties)


@pytest.fixture(scope="module")
def level(assessed):
    places = [SITE.point("27", 0, 27), SITE.box("village", 2000, 20, 2300, 300, 900)]
    waters = [river("across", [(-3000, -900), (-3000, 900)], width_m=40, basin_factor=1.33)]
    return assessed(pipelines=[oil_line(accidents_per_1000km_year=0.0133)], places=places, waters=waters)


@pytest.fixture(scope="module")
def hilly(assessed):
    return assessed(pipelines=[oil_line(points=SHORT)], profile=VALLEY, toml=COARSE)


def test_a_spills_stretch_ends_where_the_class_of_slope_changes(hilly):
    """The slope is taken over 100 m. Past the summit at 1 km it turns from +3% to −6.8%, and is within 1% for 20 m."""
    rise, fall = 0.03, 70 / 1030
    ends_km = [0.95 + 0.1 * (rise + side * 0.01) / (rise + fall) for side in (-1, 1)]
    circles = hilly.query("FROM spills WHERE hole = 'crack' AND axis_ratio = 1 AND km < 1.5")
    assert [circles["from_km"].min(), circles["to_km"].max()] == pytest.approx(ends_km, abs=0.003)
    assert hilly.one("SELECT sum(to_km - from_km) FROM spills WHERE hole = 'crack'") == pytest.approx(4)


@pytest.mark.slow
def test_halving_every_step_on_hills_hardly_moves_a_figure(assessed):
    def figures(toml):
        places = [SITE.box("valley", 1800, 40, 2300, 400, 900), SITE.point("slope", 2900, -220, 300)]
        run = assessed(pipelines=[oil_line(points=SHORT)], profile=VALLEY, places=places, toml=toml)
        totals = run.query("SELECT collective_risk_per_year, expected_damage_rub_per_year FROM pipeline_risk")
        curve = run.mapping("SELECT deaths, frequency_per_year FROM fn_curve WHERE scope = 'network'")
        return [*totals.iloc[0], run.potentials()["valley"], run.potentials()["slope"], curve[1], curve[10]]

    finer = "footprint_nodes = 128\nflame_strips = 32\nsteps_per_radius = 40\nspill_step_m = 50\ndrain_steps = 120\n"
    assert figures("") == pytest.approx(figures(f"[parameters.numerics]\n{finer}pool_ladder_ratio = 1.03"), rel=0.02)


def test_the_event_tree_of_a_trunk_line(level):
    found = level.mapping("SELECT scenario, probability FROM scenarios")
    assert sum(found.values()) == pytest.approx(1)
    assert found["pinhole.pool_fire"] == pytest.approx(0.55 * 0.04)
    assert found["crack.flash_fire"] == pytest.approx(0.35 * 0.96 * 0.042 * 0.95)
    assert found["guillotine.explosion"] == pytest.approx(0.1 * 0.96 * 0.042 * 0.05)
    assert found["full_bore.spill"] == 0


def test_a_level_line_loses_what_is_pumped_and_relaxed_and_says_what_that_hides(level):
    masses = level.mapping("SELECT hole, pumped_kg FROM spills")
    assert masses["full_bore"] == pytest.approx(1.3 * FLOW_KG_S * 300, rel=1e-3)
    unhindered = 0.6 * 0.0072 * AREA * np.sqrt(2 * 6.3e6 * 860) * 3600
    assert 0.9 * unhindered < masses["pinhole"] < unhindered
    assert level.one("SELECT max(drained_kg) FROM releases") == pytest.approx(RELAXED_KG, rel=1e-3)
    assert level.one("SELECT count(*) FROM warnings WHERE code = 'level_line'") == 1


def test_risk_beside_a_level_line_is_the_sum_of_its_chords(level):
    """Pools and flash fires are discs in which everyone dies; the little that is left is the explosion's."""
    expected = 0
    for hole, share in {"pinhole": 0.55, "crack": 0.35, "guillotine": 0.1}.items():
        area = level.one("SELECT mass_kg FROM spills WHERE hole = ?", hole) / 86
        flash = 9.36 * (area * 1e-6 * 90**0.5 * 25 * 3600 / (90 / 24.06 * 1.2)) ** 0.33
        chords = 2 * np.sqrt(np.maximum([area / np.pi - 27**2, flash**2 - 27**2], 0))
        expected += 0.0133e-6 * share * (chords @ [0.04, 0.96 * 0.042 * 0.95])
    found = level.one(
        "SELECT sum(potential_risk_per_year) FROM place_risk_shares WHERE place_id = '27' "
        "AND scenario NOT LIKE '%explosion'"
    )
    assert found == pytest.approx(expected, rel=0.01)


def test_the_figure_at_27_m_is_within_a_factor_of_ten_of_lisanovs(level):
    assert 0.1 < level.potentials()["27"] / 2.8e-8 < 10


def test_oil_is_judged_by_the_fire_law(level):
    limits = level.mapping("SELECT DISTINCT criterion, limit_value FROM verdicts WHERE subject_kind <> 'pipeline'")
    assert limits == {"fire_individual_risk_public": 1e-8, "fire_social_risk_public": 1e-7}
    ten = level.one("SELECT frequency_per_year FROM fn_curve WHERE scope = 'L' AND deaths = 10")
    assert level.one("SELECT value FROM verdicts WHERE deaths = 10") == pytest.approx(ten)


def test_the_planning_volumes(level):
    flow = 1.5 * AREA * 3600
    expected = {"rupture": 0.25 * 6 * flow + 30_000 * AREA, "puncture": 0.02 * 14 * 24 * flow}
    assert level.mapping("SELECT event, volume_m3 FROM planning_volumes") == pytest.approx(expected, rel=1e-4)


def test_oil_reaches_a_river_from_its_crossing_and_from_beside_it(level):
    mass = level.one("SELECT mass_kg FROM spills WHERE hole = 'pinhole'")
    radius = np.sqrt(mass / 86 / np.pi)
    [contact] = level.query("FROM water_contacts").itertuples()
    assert (contact.from_km, contact.to_km) == pytest.approx((1.98 - radius / 1e3, 2.02 + radius / 1e3), abs=0.005)
    charge = np.interp(mass, [550e3, 750e3], [349e6, 464e6]) * 1.1625 * 1.33 * 1.1 * 3
    assert (contact.is_crossing, contact.most_kg, contact.most_damage_rub) == pytest.approx((True, mass, charge))
    # ∫(1 − (d/R)²) over both banks is 4R/3.
    mean = level.one("SELECT to_water_kg FROM oil_losses WHERE scenario = 'pinhole.spill'")
    assert mean == pytest.approx(mass * (40 + 4 * radius / 3) / 10_000, rel=0.01)


def test_loss_and_damage_per_1000_km_have_their_degrees(level):
    lost = level.one(
        "SELECT sum(probability * mass_kg * if(outcome = 'spill', 0.1, 1)) / 1000 "
        "FROM scenarios JOIN releases USING (scenario)"
    )
    [line] = level.query("FROM environmental_risk WHERE section IS NULL").itertuples()
    assert line.oil_loss_t_per_1000km_year == pytest.approx(0.0133 * lost, rel=0.01)
    nature = level.one("SELECT sum(damage_rub_per_year) FROM expected_damage WHERE item IN ('water', 'soil', 'air')")
    assert line.damage_rub_per_1000km_year == pytest.approx(100 * nature)
    assert (line.loss_degree, line.damage_degree) == ("medium", "low")


def test_the_valley_spills_most_and_the_summit_drains_nothing_of_its_own_hill(hilly):
    spills = hilly.query("FROM spills WHERE hole = 'full_bore' ORDER BY km").set_index("km")
    assert spills["drained_kg"].idxmax() == pytest.approx(2.03)
    assert spills["drained_kg"].max() == pytest.approx(3000 * AREA * 860 + RELAXED_KG, rel=1e-3)
    # From the lower summit only the top of the far slope, which is higher, can drain.
    assert spills["drained_kg"].loc[1.0] == pytest.approx(1970 / 8 * AREA * 860 + RELAXED_KG, rel=0.01)


def test_mass_is_conserved_and_no_spill_exceeds_what_was_pumped_and_held(hilly):
    rows = hilly.query("FROM spills JOIN leaks USING (pipeline_id, segment, hole)")
    assert list(rows["mass_kg"]) == pytest.approx(list(rows["pumped_kg"] + rows["drained_kg"]))
    assert list(rows["mass_kg"]) == pytest.approx(list(np.pi / 4 * rows["length_m"] * rows["width_m"] * 86))
    assert (rows["pumped_kg"] <= 1.3001 * FLOW_KG_S * rows["stop_time_s"]).all()
    assert (rows["drained_kg"] - rows["relaxed_kg"] <= hilly.one("SELECT inventory_kg FROM pipeline_risk")).all()


def test_a_nearer_valve_or_an_earlier_stop_never_spills_more(assessed, hilly):
    valves = [{"pipeline_id": "L", "km": km, "closing_time_s": 60} for km in (1.5, 2.5)]
    ask = "SELECT hole, max(mass_kg) FROM spills WHERE km BETWEEN 1.6 AND 2.4 GROUP BY ALL"
    valved = assessed(pipelines=[oil_line(points=SHORT)], profile=VALLEY, valves=valves, toml=COARSE).mapping(ask)
    quick = assessed(pipelines=[oil_line(points=SHORT, stop_time_s=120)], profile=VALLEY, toml=COARSE).mapping(ask)
    assert all(valved[hole] < mass and quick[hole] < mass for hole, mass in hilly.mapping(ask).items())
    assert hilly.one(
        "SELECT bool_and(rises) FROM "
        "(SELECT mass_kg > lag(mass_kg) OVER (PARTITION BY km, hole ORDER BY stop_time_s) AS rises "
        "FROM spill_matrix)"
    )


def test_pressure_follows_the_gradient_from_a_station(assessed):
    stations = [{"pipeline_id": "L", "km": 0, "discharge_pressure_mpa": 2}]
    run = assessed(pipelines=[oil_line(points=SHORT)], profile=VALLEY, stations=stations, toml=COARSE)
    gradient = 1.02 * 0.11 * (1e-4 / 0.7 + 68 / 105_000) ** 0.25 * 1.5**2 / (2 * 9.80665 * 0.7)
    expected = 2 + 860 * 9.80665 * (40 - gradient * 2030) / 1e6
    assert run.one("SELECT DISTINCT pressure_mpa FROM spills WHERE abs(km - 2.03) < 1e-6") == pytest.approx(
        expected, rel=1e-4
    )


def test_a_field_line_and_the_users_own_holes(assessed):
    lines = [oil_line(key, SHORT, service="field", diameter_mm=159, wall_mm=6, pressure_mpa=1) for key in "AB"]
    holes = "pipeline_id,hole,share,diameter_mm,stop_time_min\nB,pit,0.9,5,600\nB,tear,0.1,50,10\n"
    run = assessed(pipelines=lines, holes=holes, toml=COARSE)
    assert run.mapping("SELECT pipeline_id || hole, share FROM leaks") == pytest.approx(
        {"Apuncture": 0.7, "Afull_bore": 0.3, "Bpit": 0.9, "Btear": 0.1, "Bfull_bore": 0}
    )
    assert run.one("SELECT DISTINCT accidents_per_1000km_year FROM sections") == 36.2
    # The pit leaks 0.49 kg/s: the smallest class.
    assert run.one("SELECT probability FROM scenarios WHERE scenario = 'pit.pool_fire'") == pytest.approx(0.9 * 0.005)
    assert run.one(
        "SELECT probability FROM scenarios WHERE scenario = 'full_bore.pool_fire' AND pipeline_id = 'A'"
    ) == pytest.approx(0.015)


def test_kozlitins_tanks_and_tanker_with_no_line_at_all(assessed):
    tanks = [
        tank("RVS", mass_t=680, diameter_m=10.4, count=3, bund_area_m2=7325, bund_height_m=1.6),
        tank("truck", 5000, kind="tanker", mass_t=11.2),
    ]
    run = assessed(tanks=tanks, places=[SITE.point("in", 10, 10), SITE.point("out", 2000, 0)])
    assert run.mapping("SELECT pipeline_id, accidents_per_year FROM pipeline_risk") == pytest.approx(
        {"RVS": 3.45e-4, "truck": 4.62e-4}
    )
    assert run.mapping("SELECT pipeline_id, area_m2 FROM spills") == pytest.approx(
        {"RVS": 7325, "truck": 129}, rel=0.01
    )
    assert run.one("SELECT burning_s FROM spills WHERE pipeline_id = 'RVS'") / 3600 == pytest.approx(0.65, abs=0.01)
    assert run.potentials() == pytest.approx({"in": 3.45e-4 * (0.05 + 0.95 * 0.061), "out": 0}, rel=1e-3)


def test_the_risk_at_a_place_is_the_sum_of_gas_oil_and_tanks(assessed):
    sources = {"gas": {"pipelines": [SITE.line("G", [(-5000, 400), (5000, 400)])]}, "oil": {"pipelines": [oil_line()]}}
    sources["tank"] = {"tanks": [tank(x=30, mass_t=300)]}
    places = [SITE.point("P", 0, 30)]
    apart = {name: assessed(**tables, places=places).potentials()["P"] for name, tables in sources.items()}
    lines = sources["gas"]["pipelines"] + sources["oil"]["pipelines"]
    together = assessed(pipelines=lines, places=places, **sources["tank"])
    assert min(apart.values()) > 0
    assert together.mapping("SELECT criterion, value FROM verdicts WHERE subject_id = 'P'") == pytest.approx(
        {"individual_risk_public": sum(apart.values()), "fire_individual_risk_public": apart["oil"] + apart["tank"]}
    )


def test_the_real_oil_network(warehouse):
    run = run_stages(shared_study("russia-oil"), warehouse)
    assert run.one("SELECT sum(length_km) FROM pipeline_risk") == pytest.approx(2845, abs=1)
    assert run.one("SELECT count(*) FROM water_contacts WHERE is_crossing") > 0


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (
            {"profile": profile((0, 1), (3, 1), (2, 1), (4, 1))},
            ("profile.csv", 4),
            "km 2 of L comes after km 3 of row 3",
        ),
        ({"profile": profile((0, 1), (2, 1), (2, 5), (4, 1))}, ("profile.csv", 4), "repeats row 3"),
        ({"profile": profile((0, 1), (3, 1))}, ("profile.csv", 3), "ends at km 3"),
        ({"profile": profile((1, 1), (4, 1))}, ("profile.csv", 2), "starts at km 1"),
        ({"valves": "pipeline_id,km\nL,5\n"}, ("valves.csv", 2), "beyond the end of L"),
        ({"profile": profile((0, 0), (1, 0), (3, 900), (4, 0))}, ("pipelines.geojson", 1), "from km 1.0 to km 3.0"),
        (
            {"profile": VALLEY, "stations": "pipeline_id,km,discharge_pressure_mpa\nL,0,0.3\n"},
            ("pipelines.geojson", 1),
            "too low to lift the oil over the profile at km 4.0",
        ),
        ({"holes": "hole,share,area_share,stop_time_s\na,0.5,0.1,9\n"}, ("holes.csv", 2), "sum to 0.5"),
        ({"tanks": [tank(mass_t=5, bund_area_m2=90)]}, ("tanks.geojson", 1), "its area and its height"),
        ({"tanks": [tank("L", mass_t=5)]}, ("tanks.geojson", 1), "is taken"),
    ],
)
def test_bad_oil_input_names_the_place(tmp_path, tables, place, words):
    with pytest.raises(StudyError) as caught:
        load_study(write_study(tmp_path, pipelines=[oil_line(points=SHORT)], **tables))
    [fault] = caught.value.faults
    assert (fault.file, fault.row) == place
    assert words in fault.message
