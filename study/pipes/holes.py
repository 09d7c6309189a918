"""The holes through which a liquid line can leak."""

from typing import Any

from pipeqra.study.draft import Draft
from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.language import say
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.pipes.lines import Line, Lines

FULL_BORE = "full_bore"


class HoleSets:
    """A line takes the rows that name it; or else those for its service; or else those that name nothing."""

    def __init__(self, table: Table, lines: Lines, draft: Draft) -> None:
        self._draft = draft
        lines.rows_by_line(table)
        self._sets: dict[tuple[str, str], list[Row]] = {}
        for row in table.rows:
            scope = next(((key, row.values[key]) for key in ("pipeline_id", "service") if key in row.values), ("", ""))
            self._sets.setdefault(scope, []).append(row)
            if len({"area_share", "diameter_mm"} & (row.values.keys() | row.refused)) != 1:
                draft.faults.append(row.fault("area_share", say("expected either area_share or diameter_mm")))
        for rows in self._sets.values():
            self._check(rows)

    def of(self, line: Line) -> list[dict[str, Any]]:
        """A full-bore break is always among them, even where its share is zero."""
        service = line.row.values["service"]
        scopes = [("pipeline_id", line.id), ("service", service), ("", "")]
        rows = next((self._sets[scope] for scope in scopes if scope in self._sets), None)
        holes = [row.values for row in rows if not row.refused] if rows else self._built_in(line, service)
        if holes and not any(hole.get("area_share") == 1 or hole["hole"] == FULL_BORE for hole in holes):
            stop_s = min(hole["stop_time_s"] for hole in holes)
            holes = [*holes, {"hole": FULL_BORE, "share": 0.0, "area_share": 1.0, "stop_time_s": stop_s}]
        total = sum(hole["share"] for hole in holes) or 1
        return [
            {"area_share": None, "diameter_mm": None, **hole, "pipeline_id": line.id, "share": hole["share"] / total}
            for hole in holes
        ]

    def _built_in(self, line: Line, service: str) -> list[dict[str, Any]]:
        values = self._draft.values
        self._draft.filled("pipelines", line.id, "holes", service, "method")
        if service == "trunk":
            names = ["pinhole", "crack", "guillotine"]
            sizes = [{"area_share": share} for share in values.numbers("holes.trunk_area_shares")]
        else:
            names = ["puncture", FULL_BORE]
            sizes = [{"diameter_mm": values.number("holes.field_puncture_mm")}, {"area_share": 1.0}]
        shares = values.numbers(f"holes.{service}_shares")
        if abs(sum(shares) - 1) > 0.005:
            self._draft.faults.append(Fault("study.toml", None, f"holes.{service}_shares", say("expected a sum of 1")))
        columns = zip(names, sizes, shares, values.numbers(f"holes.{service}_stop_s"), strict=True)
        return [{"hole": name, **size, "share": share, "stop_time_s": stop_s} for name, size, share, stop_s in columns]

    def _check(self, rows: list[Row]) -> None:
        first: dict[str, Row] = {}
        for row in rows:
            if "hole" in row.values and (other := first.setdefault(row.values["hole"], row)) is not row:
                self._draft.faults.append(
                    row.fault("hole", say("repeats the name in row {number}", number=other.number))
                )
        total = sum(row.values.get("share", 0) for row in rows)
        if abs(total - 1) > 0.005 and not any("share" in row.refused for row in rows):
            numbers = ", ".join(str(row.number) for row in rows)
            self._draft.faults.append(
                rows[-1].fault(
                    "share",
                    say("the shares of rows {numbers} sum to {total:g}; expected 1", numbers=numbers, total=total),
                )
            )
