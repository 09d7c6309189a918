"""Crossovers between the strings of a gas corridor."""

from collections import defaultdict

from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.tables import Table
from pipeqra.study.pipes.lines import Lines

PIPE = ("diameter_mm", "wall_mm", "pressure_mpa")


def add_crossovers(table: Table, lines: Lines, draft: Draft) -> None:
    """Each is recorded for both its lines, with the pipe at its other end, as they may lie in different shards."""
    lines.rows_by_line(table, "km")
    lines.rows_by_line(table, "other_km", key="other_pipeline_id")
    sections = draft.records["input_sections"]
    joined: defaultdict[str, set[str]] = defaultdict(set)
    for row in table.rows:
        values = row.values
        names = values.get("pipeline_id"), values.get("other_pipeline_id")
        if row.refused or not set(names) <= lines.by_id.keys():
            continue
        ends = [(lines.by_id[values[f"{end}pipeline_id"]], values[f"{end}km"]) for end in ("", "other_")]
        if names[0] == names[1] or any(line.fluid != "gas" for line, _ in ends):
            draft.faults.append(
                row.fault("other_pipeline_id", say("expected a crossover between two different gas lines"))
            )
            continue
        subject = ends[0][0].point_name(values["km"])
        state = values.get("state") or draft.filled("crossovers", subject, "state", "open", "method")
        closing_s = draft.given_or(values, "crossovers", subject, "closing_time_s", "defaults.gas_valve_closing_s")
        for (line, km), (other, other_km) in (ends, ends[::-1]):
            joined[line.id] |= {other.id} if state == "open" else set()
            there = next((s for s in sections if s["pipeline_id"] == other.id and s["to_km"] >= other_km), None)
            if there:
                draft.records["input_crossovers"].append(
                    {"pipeline_id": line.id, "km": km, "other_pipeline_id": other.id, "other_km": other_km}
                    | {"diameter_mm": values["diameter_mm"], "is_open": state == "open", "closing_time_s": closing_s}
                    | {f"other_{name}": there[name] for name in PIPE}
                    | {"source_file": row.file, "source_row": row.number}
                )
    for name, others in sorted(joined.items()):
        if any(joined[other] - others - {name} for other in others):
            draft.notices.append(notice("indirect_strings", name))
