"""Where rows meet. Lengths are those of the invented layouts."""

import pytest

from pipeqra.study.loading import load_study
from pipeqra.tasks.engine.joined import Connections
from support import SITE, oil_line, straight, write_study

WEST, EAST = [(-2000, 0), (0, 0)], [(0, 0), (3000, 0)]


def loaded(folder, *lines, **tables):
    return load_study(write_study(folder, pipelines=list(lines), **tables))


def joints(study):
    table = study.tables.get("input_joints")
    return (
        set()
        if table is None
        else {(*sorted((j.pipeline_id, j.other_pipeline_id)), j.kind) for j in table.itertuples()}
    )


def codes(study):
    return {notice.code for notice in study.notices}


@pytest.mark.parametrize("gap_m", [-50, -12, 0, 12, 50])
@pytest.mark.parametrize(("west", "east"), [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_a_gap_is_filled_and_an_overlap_cut_off_whichever_way_the_rows_run(tmp_path, gap_m, west, east):
    study = loaded(tmp_path, SITE.line("A", WEST[::west]), SITE.line("B", [(gap_m, 0), (3000, 0)][::east]))
    assert joints(study) == {("A", "B", "end")}
    assert study.tables["input_pipelines"]["length_km"].sum() == pytest.approx(5, abs=2e-4)
    assert bool(codes(study) & {"joint_gap", "joint_overlap"}) == bool(gap_m)


def test_the_users_chainage_stays_where_a_line_gains_a_start(tmp_path):
    lines = SITE.line("A", WEST[::-1]), SITE.line("B", [(30, 0), (3000, 0)])
    study = loaded(tmp_path, *lines, valves=[{"pipeline_id": "A", "km": 1}])
    assert study.tables["input_pipelines"]["start_km"].tolist() == pytest.approx([-0.03, 0], abs=1e-5)
    assert study.tables["input_valves"]["km"].tolist() == pytest.approx([1.03], abs=1e-5)


def test_parallel_strings_run_on_each_into_its_own(tmp_path):
    lines = [
        SITE.line(f"{n}{y}", [(x0, y), (x1, y)]) for y in (0, 25) for n, x0, x1 in (("W", -900, 0), ("E", 40, 900))
    ]
    assert joints(loaded(tmp_path, *lines)) == {("E0", "W0", "end"), ("E25", "W25", "end")}


@pytest.mark.parametrize("start_m", [-30, 0, 30])
def test_a_branch_meets_its_main_line(tmp_path, start_m):
    study = loaded(
        tmp_path, SITE.line("M", straight()), SITE.line("B", [(1000, start_m), (1000, 2000)], diameter_mm=530)
    )
    assert joints(study) == {("B", "M", "tee")}
    assert study.tables["input_joints"].set_index("pipeline_id")["km"].to_dict() == pytest.approx(
        {"B": 0, "M": 6}, abs=1e-4
    )
    assert study.tables["input_pipelines"]["length_km"].tolist() == pytest.approx([10, 2], abs=2e-4)


def test_a_main_line_that_is_cut_at_a_tee_runs_on_into_itself(tmp_path):
    branch = SITE.line("B", [(0, 0), (0, 2000)], diameter_mm=530)
    found = joints(loaded(tmp_path, SITE.line("E", EAST), branch, SITE.line("W", WEST)))
    assert found == {("E", "W", "end"), ("B", "E", "tee")}


def test_branches_to_both_sides_are_joined_to_the_main_line(tmp_path):
    north, south = (SITE.line(name, [(0, 0), (0, y)], diameter_mm=530) for name, y in (("N", 900), ("S", -900)))
    assert joints(loaded(tmp_path, SITE.line("M", straight()), north, south)) == {
        ("N", "S", "end"),
        ("M", "N", "tee"),
    }


@pytest.mark.parametrize(
    "other",
    [
        oil_line("B", [(5000, 0), (6000, 0)]),
        SITE.line("B", [(5060, 0), (6000, 0)]),
        SITE.line("B", [(0, -900), (0, 900)]),
        SITE.line("B", [(-900, 30), (900, 30)]),
    ],
    ids=["another fluid", "60 m on", "a crossing", "a string beside it"],
)
def test_what_is_no_joint(tmp_path, other):
    study = loaded(tmp_path, SITE.line("A"), other)
    assert (joints(study), "line_on_line" in codes(study)) == (set(), False)


def test_a_line_that_lies_on_another_gets_a_warning(tmp_path):
    study = loaded(tmp_path, SITE.line("A", straight()), SITE.line("B", [(-1200, 0), (0, 0), (700, 0)]))
    assert any("A lies on B for 1.9 km" in notice.message_en for notice in study.notices)


def test_a_pipe_is_around_another_only_within_the_reach(tmp_path):
    lines = (
        SITE.line("M", straight()),
        SITE.line("N", [(-4000, 0), (-4000, 900)]),
        SITE.line("S", [(4000, 0), (4000, -900)]),
    )
    tables = loaded(tmp_path, *lines).tables
    assert (Connections(tables, 7).around(["N"]), Connections(tables, 9).around(["N"])) == ({*"MN"}, {*"MNS"})
