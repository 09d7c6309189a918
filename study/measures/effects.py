"""What each kind of measure changes in a line's inputs. None is a discount: each acts through physics or scores."""

from collections.abc import Sequence
from typing import Any

from pipeqra.study.draft import Draft
from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.language import say
from pipeqra.study.pipes.lines import Line
from pipeqra.study.pipes.measure import Measure
from pipeqra.study.pipes.sections import SAME_KM

TOTAL = "total"
"""The subject of a change to the weighted sum of the scores."""


class Effects:
    """Where measures of one kind overlap the strongest holds, and none ever weakens what is already there."""

    def __init__(self, line: Line, measures: Sequence[Measure], is_graded: bool, draft: Draft) -> None:
        """`is_graded` says that the pressure falls along the line, from stations or to an end pressure."""
        self._line, self._measures, self._draft = line, measures, draft
        self._is_graded = is_graded or "end_pressure_mpa" in line.row.values
        lowered = [m for m in measures if m.kind == "pressure"]
        for measure in lowered:
            if self._is_graded and measure.to_km - measure.from_km < line.length_km - SAME_KM:
                self._refuse(measure, "from_km", say("this line's pressure follows its stations, so lower all of it"))
        self._highest_mpa = min((m.value or 0.0 for m in lowered), default=None)

    def cuts_km(self) -> list[float]:
        """An added valve matters as far as the one that a line with no valves is assumed to have."""
        reach_km = self._draft.values.number(f"{'spill' if self._line.fluid == 'oil' else 'outflow'}.valve_distance_km")
        ends = [m.from_km + side * reach_km for m in self._measures if m.kind == "valve" for side in (-1, 1)]
        return ends + [km for m in self._measures if m.kind != "valve" for km in (m.from_km, m.to_km)]

    def pressure_factor(self, stations: list[dict[str, Any]], inlet_mpa: float | None = None) -> float:
        """The line's own pressures fall in the ratio that brings the highest to the measure's."""
        if self._highest_mpa is None:
            return 1.0
        inlet_mpa = inlet_mpa or self._line.row.values["pressure_mpa"]
        highest = max([inlet_mpa, *(s["discharge_pressure_mpa"] for s in stations)])
        return float(min(self._highest_mpa / highest, 1))

    def valves(self, existing: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """A valve that is added where one stands takes its place, if it is quicker."""
        valves = {round(valve["km"], 6): valve for valve in existing}
        for m in self._measures:
            if m.kind == "valve":
                added = {
                    "pipeline_id": m.pipeline_id,
                    "km": m.from_km,
                    "name": self._line.point_name(m.from_km),
                    "is_added": True,
                }
                added |= {"closing_time_s": m.value, "source_file": m.source_file, "source_row": m.source_row}
                valve = valves.setdefault(round(m.from_km, 6), added)
                valve["closing_time_s"] = min(valve["closing_time_s"], m.value or 0.0)
        return list(valves.values())

    def flow_factor(self, wall_mm: float) -> float:
        """An assumed flow goes with the bore of the whole line, whether its wall is stated or is a measure."""
        diameter_mm, whole_km = self._line.row.values["diameter_mm"], self._line.length_km - SAME_KM
        walls_mm = [m.value or 0.0 for m in self._measures if m.kind == "wall" and m.to_km - m.from_km > whole_km]
        return float(((diameter_mm - 2 * max([wall_mm, *walls_mm])) / (diameter_mm - 2 * wall_mm)) ** 2)

    def apply(self, section: dict[str, Any], line_factor: float, is_under_water: bool = False) -> list[dict[str, Any]]:
        """Change a section, whose defaults are filled in, and return its rows of `input_score_changes`."""
        middle_km = (section["from_km"] + section["to_km"]) / 2
        own = [m for m in self._measures if m.from_km < middle_km < m.to_km]
        if not own:
            return []
        section["source_rows"] += "".join(f"; {m.source_file}:{m.source_row}" for m in own if m.source_row)

        def best(choose: Any, *kinds: str, present: float | None = None) -> Any:
            return choose(
                [x for x in (present, *(m.value for m in own if m.kind in kinds)) if x is not None], default=None
            )

        kinds, changes = {m.kind for m in own}, []
        ratio = section.get("wall_ratio")
        wall_mm = best(max, "wall", present=section["wall_mm"])
        if wall_mm >= section["diameter_mm"] / 4 and wall_mm > section["wall_mm"]:
            self._refuse(
                next(m for m in own if m.value == wall_mm), "value", say("expected less than a quarter of the diameter")
            )
            wall_mm = section["wall_mm"]
        factor = (
            line_factor
            if self._is_graded
            else best(min, "pressure", present=section["pressure_mpa"]) / section["pressure_mpa"]
        )
        if ratio and (wall_mm > section["wall_mm"] or factor < 1):
            changes.append(("wall", ratio, ratio * wall_mm / section["wall_mm"] / factor))
        section |= {"wall_mm": wall_mm, "pressure_mpa": section["pressure_mpa"] * factor, "pressure_factor": factor}
        if "cover" in kinds and section.get("laying") != "above_ground":
            cover_m = self._draft.given_or(section, "pipelines", self._line.id, "cover_m", "measures.present_cover_m")
            if best(max, "cover") >= cover_m:
                changes.append(("cover", cover_m, best(max, "cover")))
        if "casing" in kinds:
            changes.append(("casing", None, 1.0))
        if kinds & {"dyke", "trench"} and not is_under_water and (not section["dyked"] or "dyke_m" in section):
            section["dyke_m"] = best(min, "dyke", "trench", present=section.get("dyke_m"))
            section["pool_gap_m"] = min(2 * section["dyke_m"], section.get("pool_gap_m", float("inf")))
            section["dyked"] = True
        section["hardened"] |= "hardening" in kinds
        section["detection_time_s"] = best(min, "detection")
        section["valve_time_s"] = best(min, "closure")
        for code in sorted({m.factor or TOTAL for m in own if m.kind == "score"}):
            changes.append(
                (code, None, min(m.value or 0.0 for m in own if m.kind == "score" and (m.factor or TOTAL) == code))
            )
        where = {"pipeline_id": section["pipeline_id"], "section": section["section"]}
        return [where | {"subject": subject, "before": before, "after": after} for subject, before, after in changes]

    def _refuse(self, measure: Measure, column: str, message: str) -> None:
        self._draft.faults.append(
            Fault(measure.source_file or "catalogue", measure.source_row or None, column, message)
        )
