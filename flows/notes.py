"""The summary that a served run leaves in Prefect's UI."""

import re

from pipeqra.study.messages.language import joined, say, spoken
from pipeqra.warehouse.audit.comparison import KINDS, Change, compare
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.engine import records, sql
from pipeqra.warehouse.runs import chain

MOST_ROWS = 20
LACKS = {
    "nobody": say("nobody to judge"),
    "line_skipped": say("lines are left out"),
    "beyond_coverage": say("accidents reach beyond the coverage"),
}
_REASONS = "SELECT DISTINCT reason FROM verdict_gaps WHERE variant = 'base'"


def run_note(warehouse: Warehouse, run_id: int) -> tuple[str, str]:
    """One line on a run, and in Markdown what has changed since the study's last complete run."""
    with warehouse.reading(run_id) as connection:
        [run] = [row for row in records(connection, sql("runs")) if row["run_id"] == run_id]
        [(previous,)] = connection.execute(sql("previous_run")).fetchall()
        reasons = {reason for (reason,) in connection.execute(_REASONS).fetchall()}
        seal = chain.seal_of_run(connection, run_id)
    lacks = joined("; ", (text for reason, text in LACKS.items() if reason in reasons)) or say("not all was judged")
    verdict = {"acceptable": say("acceptable"), "incomplete": say("INCOMPLETE, {lacks}", lacks=lacks)}.get(
        run["verdict"],
        say("NOT ACCEPTABLE, limits exceeded: {limits_exceeded}", limits_exceeded=run["limits_exceeded"]),
    )
    headline = say(
        "Run {run_id}: {verdict}. Tasks: {computed} computed, {cached} cached. Seal: {seal}",
        run_id=run_id,
        verdict=verdict,
        computed=run["computed"],
        cached=run["cached"],
        seal=seal,
    )
    lines = [f"# {_cell(run['study_name'])}", "", headline, ""]
    if previous is None:
        lines.append(say("This is the study's first complete run."))
    elif changes := compare(warehouse, previous, run_id):
        lines.append(
            say(
                "Changes since run {previous}; `pipeqra diff {previous} {run_id} --all` lists every one.",
                previous=previous,
                run_id=run_id,
            )
        )
        for kind in ("overall", "verdict", "method", "version", "file", "parameter", "input", "risk"):
            lines += _table(KINDS[kind], [change for change in changes if change.kind == kind])
    else:
        lines.append(say("Nothing has changed since run {previous}.", previous=previous))
    return spoken(headline), spoken(joined("\n", lines))


def _table(title: str, changes: list[Change]) -> list[str]:
    if not changes:
        return []
    rows = [f"| {' | '.join(map(_cell, (c.subject, c.item, c.before, c.after)))} |" for c in changes[:MOST_ROWS]]
    more = ["", say("And {count} more.", count=len(changes) - MOST_ROWS)] if len(changes) > MOST_ROWS else []
    return ["", "## " + title, "", say("| Subject | Item | Before | After |"), "|---|---|---|---|", *rows, *more]


def _cell(value: object) -> str:
    """Names come from the study, and must not be taken for markup."""
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else " ".join(str(value).split())
    return re.sub(r"[\\`*\[\]<>|&]", lambda found: f"&#{ord(found[0])};", text)
