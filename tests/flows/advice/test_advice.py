"""The cheapest measures, against exhaustive search."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from pipeqra.flows.advice.search import advise
from pipeqra.models.risk.choice import Problem, cheapest
from pipeqra.study.starting.starter import write_example
from support import SITE, pipeqra, run_stages, write_study

CATALOGUE = [
    {"kind": "casing", "cost_rub_km": 9},
    {"kind": "score", "value": 0, "factor": "F31", "cost_rub_km": 16},
    {"kind": "pressure", "value": 6.4, "cost_rub": 40},
]


@given(st.integers(0, 10**6))
def test_the_program_matches_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    costs, loads = rng.uniform(0, 1, (4, 3)), rng.uniform(0, 0.5, (5, 4, 3))
    ties = sparse.csr_array(np.kron(np.eye(4), np.ones(3)))
    chosen, _ = cheapest(
        Problem(costs.ravel(), ties, np.ones(4), sparse.csr_array(loads.reshape(5, -1)), np.ones(5), np.arange(5) // 2)
    )
    meeting = [c for c in itertools.product(range(3), repeat=4) if (loads[:, range(4), c].sum(axis=1) <= 1).all()]
    assert (loads.reshape(5, -1)[:, chosen].sum(axis=1) <= 1).all() == bool(meeting)
    if meeting:
        assert costs.ravel()[chosen].sum() == pytest.approx(min(costs[range(4), c].sum() for c in meeting))


def study(folder, limit, **more):
    toml = f"[criteria]\nindividual_public_existing = {limit}\n[parameters]\nmeasures.piece_km = 5"
    places = [SITE.point("A", -2500, 250), SITE.point("B", 2500, 280)]
    return write_study(folder, pipelines=[SITE.line()], places=places, catalogue=CATALOGUE, toml=toml, **more)


@pytest.fixture(scope="module")
def every_choice(tmp_path_factory, warehouse):
    """Each set of the catalogue on the whole line, by a full run. The two probes are too far apart to share a site."""
    sets = {str(n): [o for i, o in enumerate(CATALOGUE) if n >> i & 1] for n in range(1, 8)}
    measures = [
        {"variant": name, "pipeline_id": "L"} | {k: o.get(k) for k in ("kind", "value", "factor")}
        for name, own in sets.items()
        for o in own
    ]
    run = run_stages(study(tmp_path_factory.mktemp("all"), 1e-4, measures=measures), warehouse)
    risks = run.query("FROM place_risk").set_index(["variant", "place_id"])["individual_risk_per_year"]
    reach = run.query("FROM place_distances WHERE variant = 'base'").set_index("place_id")
    return lambda n, place: risks[str(n) if n else "base", place], np.ceil(reach["to_km"] * 100) / 100 - np.floor(
        reach["from_km"] * 100
    ) / 100


@pytest.mark.parametrize("room", [1.5, 1.2, 1.03])
def test_advice_matches_exhaustive_search(tmp_path, warehouse, every_choice, room):
    """The limit leaves some room above the least risk that the catalogue can reach."""
    risk, lengths_km = every_choice
    limit = room * float(risk(7, "A"))
    costs = [
        40 * low + sum(lengths_km[place] * (9 * (n & 1) + 16 * (n >> 1)) for place, n in zip("AB", own, strict=True))
        for low in (0, 1)
        for own in itertools.product(range(4), repeat=2)
        if all(risk(n + 4 * low, place) <= limit for place, n in zip("AB", own, strict=True))
    ]
    advice = advise(study(tmp_path, limit), warehouse.folder)
    assert (len(advice.exceeded), advice.is_proved_cheapest) == (0, True)
    assert advice.totals.cost_rub == pytest.approx(min(costs)) != 0


def test_where_no_set_suffices_the_nearest_is_given(tmp_path, warehouse, every_choice):
    advice = advise(study(tmp_path, 1e-7), warehouse.folder)
    nearest = {place: every_choice[0](7, place) for place in "AB"}
    assert dict(advice.exceeded[["subject_id", "value"]].itertuples(index=False)) == pytest.approx(nearest, rel=0.011)


@pytest.mark.slow
def test_the_command_writes_a_table_that_a_full_run_confirms(tmp_path, warehouse):
    write_example(tmp_path, "setback")
    (tmp_path / "measures.csv").unlink()
    done = pipeqra("advise", tmp_path, "--warehouse", warehouse.folder, "--out", tmp_path / "measures.csv")
    assert done.returncode == 0, done.stderr
    assert "into bounds" in done.stdout
    assert "Cost per life saved" in done.stdout
    exceeded = run_stages(tmp_path, warehouse).mapping("SELECT variant, limits_exceeded FROM variant_results")
    assert exceeded["advised"] == 0 < exceeded["base"]


def test_advice_sees_a_places_own_escape_and_passes_on_what_the_study_lacks(tmp_path, warehouse, cli):
    """The limit is such that a casing just suffices for the ward, by a full run. The coverage is too narrow."""
    tables = {
        "pipelines": [SITE.line(points=[(-2000, 0), (2000, 0)])],
        "places": [SITE.point("ward", 0, 450, kind="hospital", indoor_share=0.5)],
        "catalogue": CATALOGUE[:2],
        "coverage": [SITE.box("c", -900, -900, 900, 900, None)],
    }
    measures = [{"variant": "cased", "pipeline_id": "L", "kind": "casing"}]
    run = run_stages(write_study(tmp_path / "run", measures=measures, **tables), warehouse)
    limit = 1.002 * run.one("SELECT individual_risk_per_year FROM place_risk WHERE variant = 'cased'")
    folder = write_study(tmp_path / "advice", f"[criteria]\nindividual_public_existing = {limit}", **tables)
    advice = advise(folder, warehouse.folder)
    assert (advice.exceeded_before, len(advice.exceeded), advice.verdict) == (1, 0, "incomplete")
    _, out, err = cli("advise", folder, "--warehouse", warehouse.folder, "--out", tmp_path / "measures.csv")
    assert "INCOMPLETE" in out
    assert "L, km 0.00-4.00" in out
    assert "into bounds" not in out
    assert "beyond the coverage" in err
