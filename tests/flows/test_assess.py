"""The flow under a real Prefect server."""

import shutil

import pytest

from pipeqra.flows import assess
from pipeqra.study.messages.faults import StudyError
from pipeqra.tasks.engine.stage import Stage
from pipeqra.warehouse.database import Warehouse
from support import ROOT, SITE, Run, pipeqra, shared_study, write_study

pytestmark = pytest.mark.usefixtures("prefect_api")


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "study", pipelines=[SITE.line()], places=[SITE.box("P", 0, 200, 300, 500, 100)])


def run(study, **options):
    # Quotes and wildcards in the path must reach DuckDB as they are.
    done = assess(study, study.parent / "it's [a] хранилище", report=False, **options)
    return Run(done.run_id, done.warehouse)


def results(done):
    return [done.query(f"FROM {table} ORDER BY ALL").to_dict() for table in ("place_risk", "pipeline_risk", "verdicts")]


def test_a_second_run_computes_no_stage_and_leaves_the_study_alone(study):
    before = {path: path.read_bytes() for path in study.iterdir()}
    first, second = run(study), run(study)
    assert (len(first.computed()), second.computed()) == (9, set())
    assert (second.run_id, results(second)) == (2, results(first))
    assert {path: path.read_bytes() for path in study.iterdir()} == before


def test_lost_or_damaged_cache_files_never_fail_a_run_or_change_it(study):
    first = run(study)
    cache = first.warehouse / "cache"
    next(cache.glob("blocks/zones-*")).unlink()
    next(cache.glob("blocks/damage-*")).write_bytes(b"PAR1 damaged")
    for record in (cache / "prefect").iterdir():
        record.write_text("{ damaged")
    second = run(study)
    assert (second.computed(), results(second)) == ({"zones", "damage"}, results(first))
    shutil.rmtree(cache / "stages")
    third = run(study)
    assert (len(third.computed()), results(third)) == (9, results(first))


@pytest.mark.parametrize("point", ["damage", "recording"])
def test_the_cache_may_vanish_in_the_middle_of_a_run(study, monkeypatch, point):
    from pipeqra.tasks.running.jobs import Job

    first, receive, deleted = run(study), Job.receive, []

    def delete_once(step, *_):
        if step == point and not deleted:
            # At one stroke, as other tasks are writing to it.
            deleted.append((first.warehouse / "cache").rename(study.parent / "deleted"))

    monkeypatch.setattr(Job, "receive", lambda job, upstream: delete_once(job.name) or receive(job, upstream))
    assert results(run(study, progress=lambda step, *_: step == "recording" and delete_once(step))) == results(first)
    assert deleted


@pytest.mark.slow
def test_editing_a_formula_recomputes_what_uses_it(study, tmp_path):
    package = tmp_path / "edited" / "pipeqra"
    for folder in ("cli", "flows", "tasks", "report", "templates", "warehouse", "study", "models", "compat"):
        shutil.copytree(ROOT / folder, package / folder)
    (package / "__init__.py").touch()
    first = run(study)
    formula = package / "models" / "pipe.py"
    source = formula.read_text(encoding="utf-8")
    formula.write_text(source.replace("* wall_m * steel_density", "* wall_m * 2 * steel_density"), encoding="utf-8")
    done = pipeqra("run", study, "--warehouse", first.warehouse, "--no-report", PYTHONPATH=str(package.parent))
    assert done.returncode == 0, done.stderr
    second, pipe = Run(2, first.warehouse), "SELECT damage_rub_per_year FROM expected_damage WHERE item = 'pipe'"
    assert second.one(pipe) == pytest.approx(2 * first.one(pipe))
    assert run(study).one(pipe) == first.one(pipe)


def test_a_failed_run_is_in_the_ledger_and_never_shown_as_results(study, monkeypatch):
    first = run(study)
    write_study(study, places=[SITE.box("P", 0, 200, 300, 500, 101)])
    monkeypatch.setattr(Stage, "run", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run(study)
    with Warehouse(first.warehouse).reading() as connection:
        entries = connection.execute("SELECT status, error FROM runs").fetchall()
        assert entries == [("complete", None), ("failed", "ZeroDivisionError: division by zero")]
        assert connection.execute("SELECT population FROM input_places").fetchall() == [(100,)]


def test_bad_input_is_refused_before_a_warehouse_is_made(tmp_path):
    with pytest.raises(StudyError, match="diameter_mm"):
        assess(write_study(tmp_path / "study", pipelines=[SITE.line(diameter_mm=1.42)]), tmp_path / "warehouse")
    assert not (tmp_path / "warehouse").exists()


@pytest.mark.slow
def test_a_real_network_ends_with_a_pdf(tmp_path):
    done = assess(shared_study("czech-gas"), tmp_path)
    assert done.report.read_bytes().startswith(b"%PDF")
    [totals] = done.query("SELECT count(*) AS lines, sum(length_km) AS km FROM pipeline_risk").itertuples()
    assert (totals.lines, round(totals.km), len(done.query("FROM place_risk"))) == (15, 1025, 313)
