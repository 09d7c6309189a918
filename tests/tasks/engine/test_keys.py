"""What a change recomputes, and what it leaves alone."""

import pytest

from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import shard_count, shard_of
from support import DEFAULTS, SITE, run_stages, write_study

NINE = ["hazards", "frequency", "scenarios", "releases", "zones", "casualties", "damage", "risk", "acceptance"]


def tables(population=123, **line):
    return {
        "pipelines": [SITE.line("keyA", **line), SITE.line("keyB", [(-5000, 3000), (5000, 3000)])],
        "places": [SITE.box("village", 0, 200, 300, 500, population), SITE.point("probe", 0, 3100)],
    }


@pytest.fixture(scope="module", autouse=True)
def first(assessed):
    return assessed(**tables())


def test_the_stages_are_the_nine_in_order(first):
    assert list(dict.fromkeys(stage.name for stage in STAGES)) == NINE
    assert first.computed() == set(NINE)


def test_every_parameter_that_a_stage_declares_exists():
    assert all(DEFAULTS.only([name]) for stage in STAGES for name in stage.parameters)


def test_the_same_content_in_another_folder_order_and_unit_computes_nothing(assessed):
    shuffled = {name: rows[::-1] for name, rows in tables(pressure_mpa=None, pressure_bar=74).items()}
    shuffled["pipelines"][0]["properties"] |= {"pressure_mpa": None, "pressure_bar": 74}
    del shuffled["pipelines"][0]["properties"]["pressure_mpa"]
    assert assessed(**shuffled).computed() == set()


def test_a_new_name_computes_nothing_and_still_shows(assessed):
    renamed = tables()
    renamed["places"][0]["properties"]["name"] = "Берёзовка"
    run = assessed(**renamed)
    assert run.computed() == set()
    assert run.one("SELECT name FROM input_places WHERE place_id = 'village'") == "Берёзовка"


def test_a_new_population_recomputes_no_releases_or_zones(assessed, first):
    run = assessed(**tables(population=246))
    assert run.computed() == {"casualties", "damage", "risk", "acceptance"}
    collective = "SELECT sum(collective_risk_per_year) FROM place_risk"
    assert run.one(collective) == pytest.approx(2 * first.one(collective))


def test_a_new_price_recomputes_only_damage_and_what_follows(assessed):
    assert assessed(**tables(), toml="[parameters]\ndamage.gas_rub_1000m3 = 7777").computed() == {
        "damage",
        "risk",
        "acceptance",
    }


def test_an_edit_to_one_line_recomputes_only_its_shard_and_the_network(assessed):
    run = assessed(**tables(pressure_mpa=5.1))
    assert shard_of("gas", "keyA", 16) != shard_of("gas", "keyB", 16)
    shards = run.query("SELECT DISTINCT shard FROM stage_runs WHERE status = 'computed'")["shard"]
    assert set(shards) == {shard_of("gas", "keyA", 16), "network"}


def test_shards_double_so_that_none_has_over_a_hundred_lines_on_average():
    assert [shard_count("gas", lines) for lines in (1, 1600, 1601, 3200, 25_000)] == [16, 16, 32, 32, 256]


def test_an_unchanged_run_stores_no_new_rows(tmp_path, warehouse):
    def stored():
        with warehouse.reading() as connection:
            return connection.execute("SELECT sum(row_count) FROM ledger.blocks").fetchall()

    run_stages(write_study(tmp_path, **tables()), warehouse)
    before = stored()
    run_stages(tmp_path, warehouse)
    assert stored() == before
