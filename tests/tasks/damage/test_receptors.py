"""People by day and night and on the move, property, land, and the parts of the damage."""

import numpy as np
import pytest
from scipy.integrate import simpson

from pipeqra.models.harm.property_damage import dose_degree, stepped_degree, strike_chance
from pipeqra.study.starting.starter import write_example
from support import SITE, feature, oil_line, run_stages, straight

PARTS = ("people", "operator", "others", "containment", "environment")
SIMPLE = "[parameters]\npeople.simplified_counts = true"
ACROSS = [(0, -3000), (0, 3000)]


def way(key, points=ACROSS, **properties):
    return feature("LineString", SITE.degrees(points), {"id": key} | properties)


def land(kind, *corners, **properties):
    return SITE.box(kind, *corners, None, kind=kind, **properties)


def radius(run, effect, level):
    return run.one("SELECT across_m FROM zones WHERE scenario = 'C11' AND effect = ? AND level = ?", effect, level)


def most(run, column, name):
    return run.one(f"SELECT {column} FROM place_casualties WHERE scenario = 'C11' AND place_id = ?", name)


@pytest.fixture(scope="module")
def crossing(assessed):
    tables = {
        "roads": [way("R", vehicles_per_day=2400, speed_km_h=50)],
        "railways": [way("T", [(3000, -3000), (3000, 3000)], vulnerability=1)],
    }
    probes = [SITE.point(f"y{y}", -3000, y) for y in range(0, 1001, 25)]
    return assessed(pipelines=[SITE.line(points=straight())], places=probes, **tables)


def test_risk_on_a_road_and_a_railway_is_the_field_integrated_along_them(crossing):
    risk_km = 2 * simpson([crossing.potentials()[f"y{y}"] for y in range(0, 1001, 25)], dx=0.025)
    found = crossing.query("FROM traveller_risk ORDER BY way_id")
    train = 20 / 24 * 15 * 40 / 80
    assert list(found["collective_risk_per_year"]) == pytest.approx([train * risk_km, 3 * 100 / 50 * risk_km], rel=5e-3)
    assert list(found["individual_risk_per_year"]) == pytest.approx(
        risk_km / 8760 * 500 * np.array([1 / 80, 1 / 50]), rel=5e-3
    )
    total = crossing.one("SELECT sum(frequency_per_year) FROM fn_curve WHERE scope = 'network'")
    assert total == pytest.approx(found["collective_risk_per_year"].sum())


def test_an_accident_cannot_kill_more_than_a_train_holds(crossing):
    assert 100 < crossing.one("SELECT max(most_deaths) FROM place_casualties WHERE place_id = 'railway:T'") <= 600
    assert set(crossing.query("SELECT kind FROM dangerous_sections")["kind"]) == {"road", "railway"}


def test_the_slides_road_and_farmland_formulas_on_a_circular_zone(assessed):
    tables = {
        "roads": [way("R", vehicles_per_day=2400, speed_km_h=50)],
        "land": [land("farmland", 1000, -1500, 4000, 1500)],
    }
    run = assessed(pipelines=[SITE.line(points=straight())], toml=SIMPLE, **tables)
    r1, r100 = radius(run, "lethality", 0.01) / 1e3, radius(run, "lethality", 0.99) / 1e3
    assert most(run, "most_deaths", "road:R") == pytest.approx(1.5 * (2 * r100 + 2 * r1) * 100 / 50, rel=5e-3)
    s1, s100 = np.pi * r1**2, np.pi * r100**2
    assert most(run, "most_deaths", "land:farmland") == pytest.approx(2 * (s100 + (s1 - s100) / 2), rel=5e-3)
    # The number affected is exact, so the full calculation must give it too.
    full = assessed(pipelines=[SITE.line(points=straight())], **tables)
    affected = "SELECT max(public_deaths + injured) FROM casualties WHERE scenario = 'C11' AND km BETWEEN ? AND ?"
    assert full.one(affected, 4.9, 5.1) == pytest.approx(3 * 2 * r1 * 100 / 50, rel=0.01)
    assert full.one(affected, 7, 8) == pytest.approx(2 * s1, rel=0.01)


def test_the_simplified_count_in_a_settlement_takes_the_mean_of_its_extremes(assessed):
    run = assessed(
        pipelines=[SITE.line(points=straight())], places=[SITE.box("P", -2000, -2000, 2000, 2000, 16_000)], toml=SIMPLE
    )
    affected = 1000 * np.pi * (radius(run, "lethality", 0.01) / 1e3) ** 2
    assert most(run, "most_deaths", "P") == pytest.approx(affected * (1 + 0.01) / 2, rel=5e-3)


def test_day_and_night_have_their_own_people_and_shelter(assessed):
    def village(**properties):
        """Beyond the ground on which no shelter helps."""
        run = assessed(pipelines=[SITE.line(points=straight())], places=[SITE.box("P", 0, 480, 100, 580, **properties)])
        curve = run.query("SELECT frequency_per_year FROM fn_curve WHERE scope = 'L' ORDER BY deaths").iloc[:, 0]
        return np.pad(curve, (0, 200 - len(curve))), run.one("SELECT individual_risk_per_year FROM place_risk")

    curve, individual = village(population=300, day_population=30, night_indoor_share=1)
    (by_day, outdoors), (by_night, _) = village(population=30), village(population=60)
    assert curve == pytest.approx((by_day + by_night) / 2, rel=1e-6)
    assert individual == pytest.approx(outdoors * (0.5 + 0.5 * 0.2))


def test_public_and_staff_have_their_own_curves_and_worst_kilometres(assessed):
    places = [SITE.box("P", -3000, 100, -2900, 200, 50), SITE.box("S", 2000, 100, 2100, 200, 9, kind="staff")]
    run = assessed(pipelines=[SITE.line(points=straight())], places=places)
    collective = run.mapping("SELECT people, collective_risk_per_year FROM group_risk")
    curves = run.mapping("SELECT people, list_sum(frequencies_per_year) FROM fn_groups WHERE kind = 'line'")
    assert curves == pytest.approx({"public": collective["residential"], "staff": collective["staff"]})
    middles = run.mapping("SELECT people, (from_km + to_km) / 2 FROM fn_groups WHERE kind = 'worst_km'")
    assert middles == pytest.approx({"public": 2.05, "staff": 7.05}, abs=0.05)


def test_forest_crops_and_soil_are_lost_within_their_fluxes(assessed):
    run = assessed(
        pipelines=[SITE.line(points=straight())],
        land=[land("forest", -4500, -1500, -500, 1500), land("farmland", 500, -1500, 4500, 1500)],
    )
    r5, r7, r35 = (radius(run, "heat_flux_kw_m2", level) for level in (5, 7, 35))
    found = run.mapping("SELECT item, max(most_extent) * 1e4 FROM object_damage WHERE scenario = 'C11' GROUP BY ALL")
    assert found["forest"] == pytest.approx(np.pi * r7**2 - 2 * r7 * 25, rel=0.01)
    assert found["crops"] == pytest.approx(np.pi * r5**2, rel=0.01)
    assert found["soil"] == pytest.approx(np.pi * r35**2, rel=0.03)


def test_the_degrees_of_the_slides_tables():
    light = np.array([10, 25, 35, 45.0])
    assert list(stepped_degree(np.array([9, 10, 24, 30, 44, 60.0]), light, (0.1, 0.4, 0.7, 1))) == [
        0,
        0.1,
        0.1,
        0.4,
        0.7,
        1,
    ]
    doses = np.tile([10e6, 20e6], (4, 1))
    assert dose_degree(np.array([11e3, 15e3, 30e3, 50e3]), 500, 12e3, doses, 0.1) == pytest.approx([0, 0.1, 0.55, 1])
    assert strike_chance(np.array([50, 101.0]), np.array([np.pi, np.pi]), 2, 100) == pytest.approx([2e-4, 0], rel=1e-3)


def test_a_timber_house_burns_along_the_chord_of_its_critical_flux(assessed):
    assets = [
        SITE.point("near", 0, 200, None, kind="timber", value_rub=1e6, area_m2=0.1),
        SITE.point("far", 0, 900, None, kind="brick"),
    ]
    run = assessed(
        pipelines=[SITE.line(points=straight())],
        assets=assets,
        toml="[parameters]\nfire.flux_levels_kw_m2 = [12.9]\nnumerics.steps_per_radius = 80",
    )
    chord_m = 2 * np.sqrt(radius(run, "heat_flux_kw_m2", 12.9) ** 2 - 200**2)
    found = run.mapping("SELECT object_id, mean_rub FROM object_damage WHERE scenario = 'C11'")
    assert found == pytest.approx({"asset:near": 1e6 * chord_m / 10_000}, rel=0.02)


def test_an_oil_explosion_damages_a_building_by_its_overpressure(assessed):
    tank = SITE.point("T", 0, 0, None, mass_t=500)
    toml = "[parameters]\ncloud.overpressure_levels_kpa = [10, 25]"
    reach = assessed(tanks=[tank], toml=toml).mapping(
        "SELECT level, across_m FROM zones WHERE effect = 'overpressure_kpa'"
    )
    distances = {"medium": 0.9 * reach[25], "slight": 0.9 * reach[10], "none": 1.1 * reach[10]}
    assets = [
        SITE.point(name, 0, y, None, kind="light_frame", area_m2=0.1, value_rub=1) for name, y in distances.items()
    ]
    run = assessed(tanks=[tank], assets=assets, toml=toml + "\nproperty.building_ignition_kw_m2 = 100")
    assert run.mapping("SELECT object_id, mean_rub FROM object_damage") == pytest.approx(
        {"asset:medium": 0.4, "asset:slight": 0.1}
    )


@pytest.fixture(scope="module", params=["gas", "field"])
def example(request, tmp_path_factory, warehouse):
    write_example(folder := tmp_path_factory.mktemp("example"), request.param)
    return run_stages(folder, warehouse)


def test_the_parts_of_the_damage_sum_to_the_total_at_every_level(example):
    points = example.query("FROM point_damage")
    assert list(points[[f"{part}_rub" for part in PARTS]].sum(axis=1)) == pytest.approx(list(points["total_rub"]))
    assert list(points["containment_rub"]) == pytest.approx(list(0.1 * points["operator_rub"]))
    for part in (*PARTS, "total"):
        is_part = "true" if part == "total" else f"part = '{part}'"
        by_point = example.mapping(
            f"SELECT pipeline_id, sum({part}_rub * frequency_per_year * (p.to_km - p.from_km) / (s.to_km - s.from_km)) "
            "FROM point_damage AS p JOIN scenarios AS s USING (pipeline_id, segment, scenario) GROUP BY ALL"
        )
        by_scenario = example.mapping(
            f"SELECT pipeline_id, sum(if({is_part}, damage_rub * frequency_per_year, 0)) "
            "FROM damage JOIN scenarios USING (pipeline_id, segment, scenario) GROUP BY ALL"
        )
        by_section = example.mapping(
            f"SELECT pipeline_id, sum(if({is_part}, damage_rub_per_year, 0)) FROM expected_damage GROUP BY ALL"
        )
        column = "expected_damage" if part == "total" else part
        by_line = example.mapping(f"SELECT pipeline_id, {column}_rub_per_year FROM pipeline_risk")
        for level in (by_point, by_scenario, by_section):
            assert level == pytest.approx(by_line, rel=1e-5, abs=1e-6)


def test_a_dangerous_sections_damage_and_a_lines_key_scenarios(assessed):
    run = assessed(
        pipelines=[SITE.line(points=straight()), oil_line("O", [(0, 5000), (900, 5000)])],
        places=[SITE.box("P", 0, 100, 100, 200, 50)],
    )
    [section] = run.query(
        "FROM dangerous_sections JOIN dangerous_section_risk USING (dangerous_section_id)"
    ).itertuples()
    [line] = run.query("FROM pipeline_risk WHERE pipeline_id = 'L'").itertuples()
    even = (line.expected_damage_rub_per_year - line.people_rub_per_year) * (section.to_km - section.from_km) / 10
    assert section.expected_damage_rub_per_year == pytest.approx(even + line.people_rub_per_year, rel=1e-3)
    keys = run.mapping("SELECT pipeline_id || ' ' || role, scenario FROM key_scenarios")
    assert (keys["L likeliest"], keys["O likeliest"]) == ("C21", "pinhole.spill")
    assert run.one("SELECT deaths FROM key_scenarios WHERE pipeline_id = 'L' AND role = 'worst'") == pytest.approx(
        50, rel=1e-3
    )


def test_the_worst_accident_costs_its_deaths_though_people_are_seldom_there(assessed):
    run = assessed(pipelines=[SITE.line(points=straight())], places=[SITE.box("P", 0, 100, 100, 200, 50, presence=0.1)])
    [worst] = run.query("FROM key_scenarios WHERE role = 'worst'").itertuples()
    rest_rub = run.one("SELECT max(total_rub - people_rub) FROM point_damage WHERE scenario = ?", worst.scenario)
    assert worst.damage_rub == pytest.approx(50 * (15e6 + 3e6 + 40e3) + rest_rub, rel=2e-3)


def test_the_background_risk_and_the_studys_own_criteria_are_judged(assessed):
    toml = "[criteria]\nbackground_public = 1e-5\nown_potential = 1e-3\nown_collective = 1e-9\nown_damage_rub = 1e9"
    run = assessed(pipelines=[SITE.line(points=straight())], places=[SITE.box("P", 0, 200, 50, 250, 5)], toml=toml)
    found = run.mapping("SELECT criterion, acceptable FROM verdicts WHERE criterion SIMILAR TO '(own|background).*'")
    expected = {"background_risk_public": False, "own_potential_risk": True, "own_collective_risk": False}
    assert found == expected | {"own_expected_damage": True}
