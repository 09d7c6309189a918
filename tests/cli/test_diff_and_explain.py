"""Expected values follow from the layout of `write_network`: risk is linear in the rates, and P lies midway."""

import json

import pytest

from pipeqra.study.parameters.registry import default_parameters
from support import SITE, oil_line


@pytest.fixture
def ask(cli, history):
    def call(*arguments, warehouse=history.warehouse.folder):
        status, out, err = cli(*arguments, "--warehouse", warehouse, "--format", "json")
        assert status == 0, err
        return json.loads(out)

    return call


def of_kind(changes, kind):
    return {(c["subject"], c["item"]): (c["before"], c["after"]) for c in changes if c["kind"] == kind}


def test_diff_names_the_edit_the_risks_that_moved_and_the_verdict_that_flipped(ask):
    changes = ask("diff", 1, 2)
    assert list(of_kind(changes, "file")) == [("pipelines.geojson", "sha256")]
    assert of_kind(changes, "input") == {
        ("sections B km 0", "accidents_per_1000km_year"): (0.1, 0.3),
        ("sections B km 0", "status"): ("existing", "designed"),
    }
    assert of_kind(changes, "parameter") == of_kind(changes, "version") == {}
    risks = of_kind(changes, "risk")
    # 4 km at 0.1, and then at 0.3, accidents for 1000 km a year.
    assert risks["pipeline B", "accidents_per_year"] == pytest.approx((4e-4, 12e-4))
    assert risks["network", "accidents_per_year"] == pytest.approx((7e-4, 15e-4))
    assert not {"pipeline A", "place far"} & {subject for subject, _ in risks}
    assert of_kind(changes, "verdict")["place P", "individual_risk_public"] == ("met", "exceeded")
    assert of_kind(ask("diff", 2, 1), "verdict")["place P", "individual_risk_public"] == ("exceeded", "met")


def test_diff_shows_parameters_and_rows_that_came_or_went_but_not_their_order(ask, assessed, warehouse):
    kept, lines = SITE.point("kept", 0, 200), [SITE.line()]
    first = assessed(pipelines=lines, places=[SITE.point("gone", 0, 300), kept])
    second = assessed(
        pipelines=lines, places=[kept, SITE.point("new", 0, 250)], toml="[criteria]\nindividual_public_existing = 1e-8"
    )
    changes = ask("diff", first.run_id, second.run_id, warehouse=warehouse.folder)
    assert of_kind(changes, "parameter") == {("criteria.individual_public_existing", "value"): ("0.0001", "1e-08")}
    places = {key: change for key, change in of_kind(changes, "input").items() if key[0].startswith("places")}
    assert places == {("places gone", "row"): ("present", None), ("places new", "row"): (None, "present")}
    assert of_kind(changes, "verdict") == {
        ("place kept", "individual_risk_public"): ("met", "exceeded"),
        ("place new", "individual_risk_public"): (None, "exceeded"),
    }


def test_diff_as_text(cli, history):
    assert "same inputs, parameters and results" in cli("diff", 2, 2, "--warehouse", history.warehouse.folder)[1]
    lines = [
        " ".join(line.split()) for line in cli("diff", 1, 2, "--warehouse", history.warehouse.folder)[1].split("\n")
    ]
    assert {"place P individual_risk_public met exceeded", "Parameters: no change."} <= set(lines)
    assert "pipeline B accidents_per_year 0.0004 0.0012 +200%" in lines


@pytest.mark.parametrize("level", ["lines", "sections", "scenarios"])
def test_shares_sum_to_the_figure(ask, level):
    found = ask("explain", "V")
    [figure] = ask("query", "FROM place_risk WHERE place_id = 'V'")
    for name in ("potential_risk_per_year", "individual_risk_per_year"):
        assert figure[name] > 0
        assert sum(row[name] for row in found[level]) == pytest.approx(figure[name], rel=1e-9)


def test_shares_follow_the_rates_and_lead_to_the_input_rows(ask):
    found = ask("explain", "ясное")
    # P faces the joint of A's two sections, so each gives half of what a whole line at its rate would.
    weights = {("A", 0.1): 0.05, ("A", 0.05): 0.025, ("B", 0.3): 0.3}
    shares = {(row["pipeline_id"], row["accidents_per_1000km_year"]): row["share"] for row in found["sections"]}
    assert shares == pytest.approx({key: weight / 0.375 for key, weight in weights.items()}, rel=0.05)
    assert [row["source_rows"] for row in found["inputs"]["input_sections"]] == [
        "pipelines.geojson:1",
        "pipelines.geojson:1; sections.csv:2",
        "pipelines.geojson:2",
    ]
    assert (found["place"]["source_file"], found["place"]["source_row"]) == ("places.geojson", 1)
    assert {("A", "soil"), ("P", "kind")} <= {(row["subject_id"], row["column_name"]) for row in found["defaults"]}
    grades = {row["name"]: row["grade"] for row in found["parameters"]}
    assert (grades["fire.crater_emissive_cap_kw_m2"], grades["numerics.footprint_nodes"]) == ("assumed", "study")
    assert "criteria.individual_public_designed" in grades
    assert not grades.keys() & {name for name in default_parameters() if "_rub" in name}


def test_explain_as_text_for_an_earlier_run_and_for_a_place_out_of_reach(cli, history):
    where = "--warehouse", history.warehouse.folder
    assert "individual_risk_public: EXCEEDED" in cli("explain", "P", *where)[1]
    text = cli("explain", "P", "--run", 1, *where)[1]
    assert ("individual_risk_public: met" in text, text.count("100.00%")) == (True, 3)
    assert "No accident reaches this place" in cli("explain", "far", *where)[1]


def test_shares_that_do_not_sum_to_the_figure_are_refused(cli, history, tmp_path):
    copy = history.copy(tmp_path / "copy")
    with copy.writing() as connection:
        connection.execute("DELETE FROM store.place_risk_shares WHERE pipeline_id = 'A'")
    status, out, err = cli("explain", "P", "--warehouse", copy.folder)
    assert (status, out, "pipeqra verify" in err) == (1, "", True)


def test_a_tank_and_an_oil_line_are_explained_without_the_constants_of_gas(ask, cli, assessed, warehouse):
    [[longitude, latitude]] = SITE.degrees([(0, 40)])
    tank = {"id": "T", "mass_t": 4000, "latitude": latitude, "longitude": longitude}
    run = assessed(pipelines=[oil_line(points=[(-500, 0), (500, 0)])], tanks=[tank], places=[SITE.point("P", 0, 15)])
    found = ask("explain", "P", "--run", run.run_id, warehouse=warehouse.folder)
    assert {row["pipeline_id"] for row in found["rates"]} == {"L", "T"}
    assert sum(row["potential_risk_per_year"] for row in found["lines"]) == pytest.approx(run.potentials()["P"])
    assert found["inputs"]["input_tanks"][0]["mass_kg"] == 4e6
    assert not [row["name"] for row in found["parameters"] if row["name"].startswith(("gas.", "event_tree."))]
    assert "rate_basis=" in cli("explain", "P", "--run", run.run_id, "--warehouse", warehouse.folder)[1]
