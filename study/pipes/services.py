"""Rows of `statistics` and `holes` that name no line and no service, in a study with oil lines of both services."""

from collections.abc import Mapping

from pipeqra.study.draft import Draft
from pipeqra.study.messages.notices import listed, notice
from pipeqra.study.parsing.tables import Table
from pipeqra.study.pipes.lines import Lines


def settle_services(tables: Mapping[str, Table], lines: Lines, draft: Draft) -> None:
    """They are of trunk lines, which break a hundred times more seldom and are stopped sooner.

    Holes stay as they are beside a set for trunk lines: they can then be meant only for the others.
    """
    services = {line.row.values.get("service", "trunk") for line in lines.by_id.values() if line.fluid == "oil"}
    for name in ("statistics", "holes") if len(services) > 1 else ():
        shared = [row for row in tables[name].rows if "pipeline_id" not in row.values]
        if name == "holes" and any(row.values.get("service") == "trunk" for row in shared):
            continue
        if rows := [row for row in shared if "service" not in row.values and row.values.get("fluid") != "gas"]:
            for row in rows:
                row.values["service"] = "trunk"
            numbers = listed([str(row.number) for row in rows], 5)
            draft.notices.append(notice("service_assumed", tables[name].file, rows=numbers))
