"""A report, with its hash entered in the ledger."""

import logging
from pathlib import Path

import duckdb

from pipeqra.study.messages.language import say
from pipeqra.warehouse.database import Warehouse, find_run
from pipeqra.warehouse.engine import WarehouseError
from pipeqra.warehouse.runs.ledger import record_report


def make_report(
    warehouse: Warehouse,
    run_id: int | str | None = None,
    pipeline_id: str | None = None,
    lang: str | None = None,
    out: Path | None = None,
    part: str = "all",
) -> Path:
    """Write a run's PDF and return its path. A warehouse that can only be read still gives one, with a warning."""
    from pipeqra.report.formats.pdf import write_report

    with warehouse.reading(needs_run=False) as connection:
        number = find_run(connection, run_id)
    path = write_report(warehouse, number, pipeline_id, lang, out, part)
    try:
        record_report(warehouse, number, pipeline_id, path)
    except (WarehouseError, duckdb.IOException) as error:
        logging.getLogger(__name__).warning(
            say("{path} is written, but its hash is not in the ledger: {error}", path=path, error=error)
        )
    return path
