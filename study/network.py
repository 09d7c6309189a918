"""Everything that the tables say about each line, gathered into its rows of the input tables."""

from collections.abc import Sequence
from typing import Any

from pipeqra.study.checks.joined_rows import JoinedRows
from pipeqra.study.checks.too_good import warn_of_values
from pipeqra.study.checks.unused import Unused
from pipeqra.study.condition import seismic
from pipeqra.study.condition.rates import BaseRates
from pipeqra.study.condition.scores import SCORE, score_rows
from pipeqra.study.condition.stress import StressCases
from pipeqra.study.draft import Draft
from pipeqra.study.measures.effects import Effects
from pipeqra.study.parsing.tables import Table
from pipeqra.study.pipes import equipment, profiles, sections
from pipeqra.study.pipes.holes import HoleSets
from pipeqra.study.pipes.lines import Line, Lines
from pipeqra.study.pipes.measure import Measure
from pipeqra.study.pipes.section_defaults import fill, needed_wall_mm
from pipeqra.study.pipes.services import settle_services
from pipeqra.study.surroundings.waters import crossings_km

Records = dict[str, list[dict[str, Any]]]


class Network:
    def __init__(self, lines: Lines, tables: dict[str, Table], draft: Draft) -> None:
        self._draft = draft
        for name in ("sections", "scores", "seismic", "stress"):
            sections.check_ranges(tables[name], draft)
        settle_services(tables, lines, draft)
        self._layers = [
            lines.rows_by_line(tables["sections"], "from_km", "to_km"),
            score_rows(tables["scores"], tables["factors"], lines, draft),
            seismic.zone_rows(tables["seismic"], lines, draft),
        ]
        self._valves, self._stations = (lines.rows_by_line(tables[name], "km") for name in ("valves", "stations"))
        self._levels, self._holes = (
            profiles.by_line(tables["profile"], lines, draft),
            HoleSets(tables["holes"], lines, draft),
        )
        self._rates, self._stress = BaseRates(tables["statistics"], lines, draft), StressCases(tables, lines, draft)
        self.joined = JoinedRows(lines, self._stations, draft)
        self.joined.warn_of_dips(self._layers[0])
        self._stress.join(self.joined.pipes)
        self._waters = tables["waters"].rows
        self._crossings: dict[str, list[tuple[float, float]]] = {}
        Unused(tables, lines, draft).warn()
        warn_of_values(tables, draft)

    def cuts_km(self, line: Line, measures: Sequence[Measure]) -> list[float]:
        """Where some measures, or a dyke anywhere, would end sections."""
        shores_km = [km for crossing in self._crossings_km(line) for km in crossing]
        return Effects(line, measures, bool(self._stations[line.id]), self._draft).cuts_km() + shores_km

    def _crossings_km(self, line: Line) -> list[tuple[float, float]]:
        if line.id not in self._crossings:
            self._crossings[line.id] = crossings_km(line.route, self._waters * (line.fluid == "oil"), self._draft)
        return self._crossings[line.id]

    def records(self, line: Line, measures: Sequence[Measure] = (), cuts_km: Sequence[float] = ()) -> Records:
        """Measures act on what the line has once its defaults are filled in, so they move no default."""
        draft, inlet_mpa = self._draft, self.joined.inlets_mpa.get(line.id)
        stations = equipment.stations(line, self._stations[line.id], draft, inlet_mpa)
        effects = Effects(line, measures, bool(stations or inlet_mpa), draft)
        rows = [row for layer in self._layers for row in layer[line.id]]
        has_dyke = any(m.kind in ("dyke", "trench") for m in measures)
        has_dyke |= any(row.values.get("dyked") for row in (line.row, *rows))
        crossings = self._crossings_km(line) if has_dyke else []
        cuts_km = [*cuts_km, *(km for crossing in crossings for km in crossing)]
        own = sections.overlay(line, rows, [*self._stress.cuts_km(line), *effects.cuts_km(), *cuts_km], draft)
        factor, changes = effects.pressure_factor(stations, inlet_mpa) if own else 1.0, []
        for section in own:
            has_flow = "flow_m3_h" in section
            fill(line, section, bool(stations), draft)
            if measures and not has_flow and "flow_m3_h" in section:
                pipe = section | line.row.values
                section["flow_m3_h"] *= effects.flow_factor(
                    line.row.values.get("wall_mm", needed_wall_mm(pipe, draft.values))
                )
            self._rates.fill(line, section)
            sections.check_wall(line, section, draft)
            sections.name_downhill_side(line, section, draft)
            is_wet = any(low < (section["from_km"] + section["to_km"]) / 2 < high for low, high in crossings)
            sections.place_dyke(line, section, is_wet, measures, draft)
            changes += effects.apply(section, factor, is_wet)
        pipeline = line.record() | ({"pressure_mpa": inlet_mpa} if inlet_mpa else {})
        for record in (pipeline, *stations):
            record |= {name: mpa * factor for name, mpa in record.items() if name.endswith("pressure_mpa") and mpa}
        valves = effects.valves(equipment.valves(line, self._valves[line.id], draft))
        records = {
            "input_sections": own,
            "input_pipelines": [pipeline],
            "input_score_changes": changes,
            "input_valves": valves,
            "input_stations": stations,
            "input_stress": self._stress.records(line, own),
            "input_scores": [
                {
                    "pipeline_id": line.id,
                    "section": section["section"],
                    "factor": key.removeprefix(SCORE),
                    "score": section.pop(key),
                }
                for section in own
                for key in section.pop("given_by")
                if key.startswith(SCORE)
            ],
        }
        if line.fluid == "oil":
            records["input_holes"] = self._holes.of(line)
            records["input_profiles"] = profiles.checked(line, self._levels[line.id], pipeline, own, stations, draft)
        return records
