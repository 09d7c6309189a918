"""Law 3. The expected values are those of the study without the measure, or with what it builds stated outright."""

import pytest
from generated import NEGLIGIBLE, drawn, generated, lower, risks, seeded


def measured(ground, measures, from_km=None, to_km=None):
    """Each measure as a variant of its own kind's name, on every string."""
    where = {"from_km": from_km, "to_km": to_km}
    rows = [
        {"variant": kind, "pipeline_id": key, "kind": kind, "value": value} | where
        for kind, value in measures.items()
        for key in "LM"[: ground.strings]
    ]
    return ground.having(measures=rows)


@seeded(["gas", "oil"])
@pytest.mark.slow
def test_a_measure_that_no_accident_near_the_people_meets_changes_nothing_for_them(assessed, family, seed):
    ground = generated(family, seed)
    measures = {"wall": 1.1 * ground.source["wall_mm"], "cover": 2.5, "casing": None, "hardening": None}
    measures |= {"dyke": 8, "trench": 8} if family == "oil" else {}
    run = assessed(**drawn(measured(ground, measures, 0.05, 0.3)))
    for kind in measures:
        assert risks(run, kind) == pytest.approx(risks(run), rel=0.005, abs=NEGLIGIBLE), kind


@seeded(["gas", "oil"])
def test_a_dyke_beyond_the_pool_or_a_measure_weaker_than_what_is_there_changes_nothing(assessed, family, seed):
    ground = generated(family, seed).changed(cover_m=1.2)
    measures = {"cover": 1.0, "closure": 3000, "wall": ground.source["wall_mm"]}
    measures |= {"dyke": 5000, "trench": 5000} if family == "oil" else {}
    run = assessed(**drawn(measured(ground, measures)))
    for kind in measures:
        assert risks(run, kind) == pytest.approx(risks(run), rel=1e-6, abs=NEGLIGIBLE), kind


@seeded(["gas", "oil"])
@pytest.mark.slow
def test_a_pipe_has_one_risk_whether_a_value_is_stated_or_is_a_measure(assessed, family, seed):
    ground = generated(family, seed)
    built = {
        "wall": ("wall_mm", round(ground.source["wall_mm"] * (1.02 + 0.1 * seed), 2)),
        "cover": ("cover_m", 1.5 + 0.2 * seed),
        "pressure": ("pressure_mpa", 0.8 * ground.source["pressure_mpa"]),
    }
    run = assessed(**drawn(measured(ground, {kind: value for kind, (_, value) in built.items()})))
    for kind, (column, value) in built.items():
        stated = assessed(**drawn(ground.changed(**{column: value})))
        assert risks(run, kind) == pytest.approx(risks(stated), rel=0.002, abs=NEGLIGIBLE), kind
        assert not lower(risks(run), risks(run, kind), 0.005), kind
