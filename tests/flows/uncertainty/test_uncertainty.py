"""Ranges of constants, and the bands that follow from them."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from pipeqra.flows import assess
from pipeqra.flows.audit.recomputation import recompute
from pipeqra.flows.uncertainty.bands import corrected, verdict_bands
from pipeqra.flows.uncertainty.trials import Outcome
from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from pipeqra.study.parameters.registry import default_parameters
from pipeqra.study.parameters.uncertainty import own_ranges, plausible_ranges
from pipeqra.warehouse.database import Warehouse
from support import ROOT, SITE, write_study

RATE = "frequency.gas_base_per_1000km_year"
SHIPPED = plausible_ranges(default_parameters(), {})


def study(folder, ranges, more=""):
    """Every shipped range is shut, but for those given."""
    ends = {name: [own.middle] * 2 for name, own in SHIPPED.items()} | ranges
    toml = more + "\n[uncertainty]\n" + "\n".join(f"{name} = {value}" for name, value in ends.items())
    places = [SITE.point("near", 0, 170), SITE.box("village", -50, 400, 50, 500, 40), SITE.point("far", 0, 3000)]
    return write_study(folder, toml, pipelines=[SITE.line(accidents_per_1000km_year=None)], places=places)


@pytest.fixture(scope="module")
def run(tmp_path_factory, prefect_url):
    folder = tmp_path_factory.mktemp("uncertain")
    ranges = {RATE: [0.07, 0.28], "harm.reaction_s": [4.9, 5.1]}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_API_URL", prefect_url)
        more = "[parameters]\nuncertainty.samples_log2 = 3"
        return assess(study(folder / "study", ranges, more), folder / "warehouse", sensitivity=True, lang="en")


@pytest.mark.slow
def test_risk_is_proportional_to_the_rate_which_ranks_first(run):
    first, second = run.query("FROM sensitivities ORDER BY rank").itertuples()
    assert (first.parameter, first.range_grade) == (RATE, "study")
    assert (first.low_ratio, first.high_ratio, first.collective_high_ratio) == pytest.approx((0.5, 2, 2))
    assert second.low_ratio < 1 < second.high_ratio < 1.02


@pytest.mark.slow
def test_the_band_is_that_of_the_rate_and_marks_the_verdict_whose_limit_it_holds(run):
    bands = run.query("FROM risk_bands").set_index("subject_id")
    near = bands.loc["near"]
    # Eight points, one in each eighth: the 5% quantile lies in the first two, and the 95% in the last two.
    assert 0.5 <= near["low_per_year"] / near["risk_per_year"] <= 0.75
    assert 1.5 <= near["high_per_year"] / near["risk_per_year"] <= 2
    assert bands.loc["far", "high_per_year"] == 0
    # The near probe is within a factor of 1.5 of its limit, and the village is not within 2.
    flips = dict(run.query("SELECT subject_id, flips FROM verdict_bands WHERE subject_kind = 'place'").to_numpy())
    assert flips == {"near": True, "village": False, "far": False}


@pytest.mark.slow
def test_the_report_shows_the_ranking_and_the_verdict_that_flips(run):
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(run.report).pages).split())
    assert "The constants that move the risk" in text
    assert "0.50 … 2.00 0.50 … 2.00" in text
    assert "near" in text.partition("Verdicts that flip")[2][:200]


@pytest.mark.slow
def test_the_bands_come_out_the_same_again(run):
    assert recompute(Warehouse(run.warehouse)).differences == []


def test_the_coarse_error_is_a_factor_below_the_base_and_a_term_above_it():
    samples = np.array([[5.0, 10, 1000], [0, 1, 2]])
    assert corrected(samples, np.array([12.0, 0]), np.array([10.0, 0])).tolist() == [[6, 12, 1002], [0, 1, 2]]


def test_a_dangerous_section_is_followed_by_its_place_and_not_by_its_number():
    def outcome(*sections):
        frame = pd.DataFrame(sections, columns=["subject_id", "from_km", "to_km", "ratio"])
        return Outcome(
            {}, frame.assign(subject_kind="dangerous_section", criterion="c", pipeline_id="L", kind="places")
        )

    base = outcome(("L#1", 5, 6, 0.5), ("L#2", 7, 8, 0.1))
    grown = outcome(("L#1", 1, 2, 3.0), ("L#2", 4, 6.2, 2.0), ("L#3", 6.8, 9, 0.2))
    bands = verdict_bands(base, base, [grown, grown]).set_index("subject_id")
    assert bands["high_ratio"].to_dict() == pytest.approx({"L#1": 2, "L#2": 0.2, "L": 3})
    assert bands["flips"].to_dict() == {"L#1": True, "L#2": False, "L": True}


def test_every_shipped_range_is_one_that_a_study_could_give():
    groups = tomllib.loads((ROOT / "study" / "parameters" / "plausible.toml").read_text(encoding="utf-8"))
    given = {f"{group}.{key}": ends for group, own in groups.items() for key, ends in own.items()}
    given = {name: ends[0] if isinstance(ends[0], list) else ends for name, ends in given.items()}
    assert own_ranges(given, default_parameters(), pytest.fail).keys() == SHIPPED.keys()


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({RATE: [0.2, 0.3]}, "a range that holds 0.14"),
        ({RATE: 0.2}, r"expected \[low, high\]"),
        ({"harm.reaction": [1, 9]}, "did you mean"),
        ({"harm.reaction_s": [1, 9000]}, "from 0 to 600"),
        ({"numerics.flame_strips": [8, 32]}, "takes no range"),
    ],
)
def test_a_bad_range_is_a_fault(tmp_path, ranges, message):
    with pytest.raises(StudyError, match=message):
        load_study(study(tmp_path, ranges))


def test_the_cap_ranges_with_the_method_and_crude_takes_each_row_in_half_the_samples(tmp_path):
    write_study(tmp_path, pipelines=[SITE.line()])
    for method, ends in {"sto-351": (153, 212), "sto-351-steady": (100, 170)}.items():
        cap = plausible_ranges(load_study(tmp_path, method=method).settings.parameters, {})[
            "fire.crater_emissive_cap_kw_m2"
        ]
        assert (cap.low, cap.high) == ends
    assert [SHIPPED["liquid.crude_ignites_as_two_phase"].at(q) for q in (0, 0.49, 0.51, 1)] == [0, 0, 1, 1]
