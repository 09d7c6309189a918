"""The Python entry point."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from pipeqra.flows.reporting import make_report
from pipeqra.flows.runtime.attempt import attempting
from pipeqra.flows.runtime.machine import check_dask
from pipeqra.flows.runtime.progress import Progress, silent
from pipeqra.flows.runtime.provenance import read_study
from pipeqra.flows.runtime.server import head_start, prefect_server
from pipeqra.study.messages.language import either, say
from pipeqra.study.parsing.settings import LANGUAGES
from pipeqra.tasks.engine.cores import cores
from pipeqra.warehouse.database import DEFAULT_FOLDER, Warehouse
from pipeqra.warehouse.queries import executed
from pipeqra.warehouse.runs.chain import seal_of_run


@dataclass(frozen=True)
class Assessment:
    """A recorded run. `report` is the path of its PDF, if one was asked for."""

    run_id: int
    warehouse: Path
    report: Path | None = None

    def query(self, sql: str, parameters: Sequence[object] | None = None) -> pd.DataFrame:
        """Run SQL on this run's result tables."""
        with executed(Warehouse(self.warehouse), sql, self.run_id, parameters) as cursor:
            return cursor.df()

    @property
    def verdict(self) -> str:
        """`acceptable`, `not_acceptable` or `incomplete`. The table `verdict_gaps` says what a study lacks."""
        [verdict] = self.query("SELECT verdict FROM ledger.run_verdicts WHERE run_id = ?", [self.run_id])["verdict"]
        return str(verdict)

    @property
    def acceptable(self) -> bool | None:
        """False if a limit is exceeded; otherwise None if the assessment is incomplete."""
        return {"acceptable": True, "not_acceptable": False}.get(self.verdict)

    @property
    def seal(self) -> str:
        """The hash that covers this run and every entry before it. Keep it outside the warehouse."""
        with Warehouse(self.warehouse).reading(self.run_id) as connection:
            return seal_of_run(connection, self.run_id)


def assess(
    study: str | PathLike[str],
    warehouse: str | PathLike[str] = DEFAULT_FOLDER,
    *,
    report: bool = True,
    lang: str | None = None,
    progress: Progress = silent,
    dask: str | None = None,
    triggered_by: str = "python",
    skip_invalid: bool = False,
    sensitivity: bool = False,
    method: str | None = None,
) -> Assessment:
    """Assess a study (a folder, a workbook or a GeoPackage), record the run in the warehouse, and write its report.

    Raises StudyError, with every fault of the study, before anything is written. `lang` is `ru` or `en`; by
    default it is the study's. `dask` is a scheduler's address, or `local`. `triggered_by` goes into the ledger.
    With `skip_invalid` a line that has faults is left out, and named in a warning whose code is `line_skipped`.
    `sensitivity` adds the tables `sensitivities`, `risk_bands` and `verdict_bands`. `method` takes the place of
    the study's.
    """
    if lang is not None and lang not in LANGUAGES:
        raise ValueError(say("lang must be {names}, not {lang!r}", names=either(LANGUAGES), lang=lang))
    if dask is not None:
        check_dask(dask)
    cores()  # A bad setting is refused before anything is written.
    store = Warehouse(warehouse)
    with ExitStack() as stack:
        server = stack.enter_context(head_start(store.prefect_home))
        progress(say("reading the study"), 0, 0)
        loaded, entry = read_study(study, triggered_by, skip_invalid=skip_invalid, method=method)
        store.prepare()
        progress(say("starting Prefect"), 0, 0)
        attempt = stack.enter_context(attempting(store, entry))
        stack.enter_context(prefect_server(store.prefect_home, store.cache_folder / "prefect", launched=server))
        # Prefect reads its settings when it is imported, so this import waits for them.
        from pipeqra.flows.assessment import Run, run_flow, threads

        if dask is None:
            run_id = run_flow(Run(loaded, attempt, progress, sensitivity=sensitivity), threads())
        else:
            from pipeqra.flows.runtime.cluster import dask_cluster

            progress(say("reaching Dask"), 0, 0)
            with dask_cluster(dask, store) as cluster:
                run_id = run_flow(Run(loaded, attempt, progress, cluster.watch, sensitivity), cluster.runner())
    if not report:
        return Assessment(run_id, store.folder)
    progress(say("report"), 0, 0)
    return Assessment(run_id, store.folder, make_report(store, run_id, lang=lang))
