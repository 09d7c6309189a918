"""The flows that `serve` deploys. Each run of one is a process of its own.

They learn the study and the warehouse from the environment, so that no parameter can point them at other folders.
"""

import json
import logging
import multiprocessing
import os
import signal
import threading
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.context import FlowRunContext

from pipeqra.flows.assessment import Run, threads
from pipeqra.flows.notes import run_note
from pipeqra.flows.reporting import make_report
from pipeqra.flows.runtime.attempt import attempting
from pipeqra.flows.runtime.progress import silent
from pipeqra.flows.runtime.provenance import read_study, versions
from pipeqra.study.messages.language import say, spoken
from pipeqra.tasks.running.run_log import send_logs
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.messages import log_to_stderr
from pipeqra.warehouse.runs.ledger import RunEntry, now

_VARIABLE = "PIPEQRA_SERVED"
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Served:
    study: str
    warehouse: str
    with_report: bool
    lang: str | None
    method: str | None = None

    def announce(self) -> None:
        """Tell the processes that this one starts."""
        os.environ[_VARIABLE] = json.dumps(asdict(self))


@flow(name="assess", task_runner=threads())
def reassess() -> int:
    """Read the study again, assess it, and say what has changed since its last run."""
    served = _begin()
    warehouse = Warehouse(served.warehouse)
    try:
        run_id = _assess(Path(served.study), warehouse, served.method)
        headline, markdown = run_note(warehouse, run_id)
        _log.info(headline)
        create_markdown_artifact(markdown, key="pipeqra-changes", description=headline)
        if served.with_report:
            _log.info(say("Report: {path}", path=make_report(warehouse, run_id, lang=served.lang)))
    except Exception as error:
        _log.error(error)
        raise
    return run_id


@flow(name="report")
def report(run_id: int | None = None, pipeline_id: str | None = None, lang: Literal["ru", "en"] | None = None) -> str:
    """Write the PDF of a recorded run, by default the latest complete one."""
    served = _begin()
    try:
        path = make_report(Warehouse(served.warehouse), run_id, pipeline_id, lang or served.lang)
    except Exception as error:
        _log.error(error)
        raise
    _log.info(say("Report: {path}", path=path))
    create_markdown_artifact(spoken(say("The report is `{path}`.", path=path)), key="pipeqra-report")
    return str(path)


def _assess(folder: Path, warehouse: Warehouse, method: str | None) -> int:
    context = FlowRunContext.get()
    assert context and context.flow_run
    triggered_by = "schedule" if context.flow_run.auto_scheduled else "prefect"
    warehouse.prepare()
    try:
        study, entry = read_study(folder, triggered_by, method=method)
    except Exception:
        # Nobody watches this run, so the ledger must show that the figures were not renewed.
        unread = RunEntry(now(), folder.name, str(folder), "", triggered_by, str(context.flow_run.id), versions())
        with attempting(warehouse, unread):
            raise
    with attempting(warehouse, entry) as attempt:
        return Run(study, attempt, silent).complete()


def _begin() -> Served:
    log_to_stderr()
    send_logs()
    if parent := multiprocessing.parent_process():

        def follow() -> None:
            """If `serve` is killed this process has no server to report to, and nobody to stop it."""
            parent.join()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

        threading.Thread(target=follow, daemon=True).start()
    return Served(**json.loads(os.environ[_VARIABLE]))
