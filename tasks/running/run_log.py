"""What a run writes to its log in Prefect's UI. The console has the progress and the summary instead."""

import logging
from collections.abc import Sequence

from prefect import get_run_logger
from prefect.settings import get_current_settings

from pipeqra.study.messages.language import both, say, spoken
from pipeqra.tasks.running.plans import Receipt
from pipeqra.tasks.running.work import Work
from pipeqra.warehouse.cache import Block, Cache
from pipeqra.warehouse.engine import scratch

MOST_WARNINGS = 100
"""From the study's reading, and from each task."""


def send_logs() -> None:
    """Where Prefect is silenced, as it is by default, let the logs of runs reach its server and nothing else."""
    if logging.getLogger("prefect").level >= logging.CRITICAL:
        for logger in map(logging.getLogger, ("prefect.flow_runs", "prefect.task_runs")):
            logger.propagate = False
            if logger.level == logging.NOTSET:
                logger.setLevel(logging.INFO)


def log_stage(work: Work, receipt: Receipt) -> None:
    how = (
        say("taken from the cache")
        if receipt.seconds is None
        else say("computed in {seconds:.2f} s", seconds=receipt.seconds)
    )
    rows = ", ".join(f"{block.table} {block.row_count}" for block in receipt.blocks) or say("none")
    get_run_logger().info(
        spoken(say("{title}: {how}. Rows: {rows}. Key: {key}", title=work.title, how=how, rows=rows, key=receipt.key))
    )
    log_warnings(receipt.blocks, work.cache)


def log_warnings(blocks: Sequence[Block], cache: Cache) -> None:
    """The rows of the table `warnings` among some blocks. They are read only if a server will keep them."""
    own = [block for block in blocks if block.table == "warnings"]
    if not (own and get_current_settings().logging.to_api.enabled):
        return
    with scratch() as connection:
        cache.attach(connection, "warnings", ["code", "message_en", "message_ru"], own)
        # Each kind has its turn, so that a thousand of one do not hide another.
        found = connection.execute(
            "FROM warnings ORDER BY row_number() OVER (PARTITION BY code ORDER BY message_en), code"
        ).fetchall()
    log = get_run_logger()
    for code, english, russian in found[:MOST_WARNINGS]:
        log.warning("%s [%s]", spoken(both(english, russian)), code)
    if len(found) > MOST_WARNINGS:
        log.warning(
            spoken(say("And {count} more; the table `warnings` has them all.", count=len(found) - MOST_WARNINGS))
        )
