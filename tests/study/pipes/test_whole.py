from types import SimpleNamespace

from pipeqra.study.pipes.whole import pipes_of

LENGTHS_KM = {"A": 2.0, "B": 1.0, "C": 4.0}


def ends(*pairs):
    return [
        SimpleNamespace(pipeline_id=a, km=a_km, other_pipeline_id=b, other_km=b_km, kind="end")
        for pair in pairs
        for (a, a_km), (b, b_km) in (pair, pair[::-1])
    ]


def test_a_row_that_is_drawn_backward_runs_against_its_pipe():
    pipe = pipes_of(LENGTHS_KM, ends((("C", 4), ("B", 1)), (("B", 0), ("A", 0))))["A"]
    assert [(p.pipeline_id, p.start_km, p.direction) for p in pipe.parts] == [("C", 0, 1), ("B", 4, -1), ("A", 5, 1)]
    assert (pipe.part["B"].pipe_km(0.25), pipe.part["B"].own_km(4.75), pipe.is_ring) == (4.75, 0.25, False)


def test_a_ring_holds_each_row_once():
    pipe = pipes_of(LENGTHS_KM, ends((("A", 2), ("B", 0)), (("B", 1), ("C", 0)), (("C", 4), ("A", 0))))["B"]
    assert (sorted(pipe.part), pipe.length_km, pipe.is_ring) == (["A", "B", "C"], 7, True)
