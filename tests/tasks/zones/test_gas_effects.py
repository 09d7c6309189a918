"""The air wave, fragments, unignited gas, pipe above ground and the transient solver, read from the warehouse."""

import numpy as np
import pytest
from scipy.special import ndtr

from pipeqra.models.footprints.intensity import as_intensity
from pipeqra.tasks.releases.gas_supplied import _solved
from pipeqra.warehouse.codecs import decode_footprints
from support import SITE

STEADY = 'method = "sto-351-steady"\n'
COARSE = STEADY + "[parameters]\nnumerics.break_point_tolerance = 0.2\nnumerics.footprint_nodes = 24\n"
TWINS = [SITE.line(), SITE.line("M", [(-5000, 40), (5000, 40)])]
LINK = {"pipeline_id": "L", "km": 5, "other_pipeline_id": "M", "other_km": 5, "diameter_mm": 1000}


@pytest.fixture(scope="module")
def run(assessed):
    """Sand, then above ground, then loam."""
    sections = [
        {"pipeline_id": "L", "from_km": 0, "to_km": 3, "soil": "sand"},
        {"pipeline_id": "L", "from_km": 3, "to_km": 4, "laying": "above_ground"},
    ]
    return assessed(pipelines=[SITE.line()], sections=sections, toml=STEADY)


def across_the_break(run, spans, where):
    [table] = decode_footprints(
        run.query(f"FROM footprints SEMI JOIN (FROM {spans} WHERE {where}) USING (footprint_id)")
    ).values()
    return table.axes()[1], table.deviate[len(table.deviate) // 2].astype(float)


def test_the_air_wave_grows_as_the_cube_root_of_its_share_of_the_energy(run):
    radii_m = run.query(
        "SELECT DISTINCT km, along_m FROM zones WHERE effect = 'overpressure_kpa' AND level = 10 ORDER BY km"
    )
    assert list(radii_m["along_m"]) == pytest.approx(61 * np.cbrt(np.array([0.6, 1, 0.8]) / 0.6), rel=0.01)
    across_m, deviate = across_the_break(run, "intensity_spans", "segment = 1 AND effect = 'overpressure_kpa'")
    assert as_intensity("overpressure_kpa", np.interp(61, across_m, deviate)) == pytest.approx(10e3, rel=0.02)


def test_a_pipe_above_ground_has_only_jets(run):
    found = run.mapping("SELECT scenario, probability FROM scenarios WHERE segment = 2")
    assert found == pytest.approx({"C11": 0, "C12": 0, "C13": 0, "C21": 0.72, "C31": 0, "C41": 0.28})
    for table in ("footprint_spans", "intensity_spans"):
        assert set(run.query(f"FROM {table} WHERE segment = 2")["scenario"]) == {"C21", "C41"}


def test_fragments_tile_the_line_and_fall_short_of_the_parabola(run):
    covered_km = run.mapping("SELECT mass_kg, sum(to_km - from_km) FROM fragments GROUP BY ALL")
    assert covered_km == pytest.approx({10: 10, 100: 10, 1000: 10})
    # A metre holds 23.35 MJ, 571 kg of steel and 8,210 kg of soil: 46.1 m/s, and 217 m with no drag.
    [heavy] = run.query("FROM fragments WHERE segment = 3 AND mass_kg = 1000").to_dict("records")
    assert heavy["count"] == pytest.approx(0.2 * 571 * 50 / 1000, rel=2e-3)
    assert 0.7 * 217 < heavy["range_m"] < 0.8 * 217


def test_an_unignited_rupture_kills_by_its_wave_nearby_and_by_fragments_further_out(run):
    across_m, deviate = across_the_break(run, "footprint_spans", "segment = 3 AND scenario = 'C41'")
    # 207 kg of TNT give 290 Pa·s at 24.1 m, where the probit is 5. Fragments cover 117 m² of a circle of 160 m.
    assert np.interp(24.1, across_m, deviate) == pytest.approx(0, abs=0.05)
    assert ndtr(np.interp(130, across_m, deviate)) == pytest.approx(117 / (np.pi * 160**2), rel=0.1)


def test_the_flammable_reach_of_the_jets(run):
    # 4,405 kg/s leave at 1.112 MPa with a thrust of 3.207 MN, so d* is 2.534 m.
    [zone] = run.query("FROM zones WHERE effect = 'flammable_percent' AND scenario = 'C41' AND km > 4").to_dict(
        "records"
    )
    assert zone["along_m"] == pytest.approx(2**0.5 * 5.4 * 2.534 / 0.02917, rel=5e-3)


def test_the_table_of_heat_flux_holds_the_flame_its_zones_and_all_the_gas(run):
    heat = "segment = 3 AND effect = 'heat_flux_kw_m2' AND scenario"
    across_m, deviate = across_the_break(run, "intensity_spans", f"{heat} = 'C12'")
    zone_m = run.one("SELECT across_m FROM zones WHERE km > 4 AND scenario = 'C12' AND level = 7")
    right, middle, left, edge = as_intensity(
        "heat_flux_kw_m2", np.interp([-zone_m, 0, zone_m, -1e4], across_m, deviate)
    )
    assert (right, middle) == pytest.approx((7e3, 120e3), rel=0.01)
    assert left < 6.5e3 and edge < 3e3
    assert run.one(f"SELECT duration_s FROM intensity_spans WHERE {heat} = 'C12'") == pytest.approx(
        run.one("SELECT sum(mass_kg) / sum(property_flow_kg_s) FROM gas_outflows WHERE segment = 3"), rel=5e-3
    )


def test_the_switch_chooses_the_solver_and_a_long_even_line_needs_one_run(assessed):
    _solved.cache_clear()
    run = assessed(pipelines=[SITE.line(points=[(0, 0), (300_000, 0)])], toml=COARSE + "outflow.transient = true")
    assert _solved.cache_info().misses == 1
    assert run.one("SELECT DISTINCT model FROM gas_outflows") == "transient"
    [curve] = run.query("FROM gas_outflow_curves").to_dict("records")
    flows = np.interp(np.log([5, 30, 60, 300]), np.log(curve["time_s"]), curve["upstream_kg_s"])
    assert flows == pytest.approx([8250, 5230, 4260, 2570], rel=0.04)


def test_an_open_crossover_takes_the_solver_and_releases_more(assessed):
    closed = assessed(pipelines=TWINS, crossovers=[LINK | {"state": "closed"}], toml=COARSE)
    opened = assessed(pipelines=TWINS, crossovers=[LINK], toml=COARSE)
    assert closed.one("SELECT DISTINCT model FROM gas_outflows") == "bell"
    assert set(opened.query("FROM warnings WHERE code = 'solver_for_crossover'")["subject_id"]) == {"L", "M"}
    assert opened.one("SELECT min(mass_kg) FROM releases") > 1.3 * closed.one("SELECT max(mass_kg) FROM releases")
    fed = "SELECT DISTINCT side FROM gas_outflows WHERE crossovers = 1 AND km > 5"
    assert opened.one(fed) == "upstream"
    flame = "SELECT max(length_m) FROM flames WHERE scenario = 'C21'"
    assert opened.one(flame) > 1.2 * closed.one(flame)
