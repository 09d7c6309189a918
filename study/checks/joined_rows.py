"""What holds over all the rows of a pipe: a lowered pressure, and pressures that no flow could have."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

from pipeqra.study.checks.gas_pressures import carried_inlets_mpa
from pipeqra.study.draft import Draft
from pipeqra.study.measures.reading import Offer
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.tables import Row
from pipeqra.study.pipes.lines import Lines
from pipeqra.study.pipes.measure import Measure
from pipeqra.study.pipes.sections import SAME_KM
from pipeqra.study.pipes.whole import Part, pipes_of

AT_JOINT_KM = 1e-3


class JoinedRows:
    def __init__(self, lines: Lines, stations: Mapping[str, list[Row]], draft: Draft) -> None:
        self._lines, self._stations, self._draft = lines.by_id, stations, draft
        joints = [SimpleNamespace(**joint) for joint in draft.records["input_joints"]]
        self.pipes = pipes_of({name: line.length_km for name, line in self._lines.items()}, joints)
        self.inlets_mpa = carried_inlets_mpa(self._lines, self.pipes, stations)
        draft.notices += [notice("discharge_carried", name, megapascals=mpa) for name, mpa in self.inlets_mpa.items()]

    def spread(self, measures: Sequence[Measure]) -> list[Measure]:
        """A lower pressure takes every row up to a joint at which a station stands.

        Where the pressure falls along them, all fall in one ratio. Part of a row with stations is left to be refused.
        """
        found = []
        for measure in measures:
            line = self._lines[measure.pipeline_id]
            is_part = measure.to_km - measure.from_km < line.length_km - SAME_KM
            if measure.kind != "pressure" or (is_part and self._is_graded(line.id)):
                found.append(measure)
                continue
            names = [part.pipeline_id for part in self._stretch(line.id)]
            highest = {name: self._highest_mpa(name) for name in names}
            is_graded = any(map(self._is_graded, names)) and all(highest.values())
            for name in sorted(names, key=lambda name: name != line.id):
                value = (measure.value or 0.0) * (highest[name] / max(highest.values()) if is_graded else 1)
                whole = replace(measure, pipeline_id=name, from_km=0.0, to_km=self._lines[name].length_km, value=value)
                found.append(whole if name == line.id else replace(whole, cost_rub=None))
            if measure.source_row and (is_part or len(names) > 1):
                kilometres = round(sum(self._lines[name].length_km for name in names), 1)
                self._draft.notices.append(notice("pressure_spread", line.id, kilometres=kilometres))
        return found

    def priced(self, offer: Offer, name: str) -> Offer:
        """An offer for one line. One of pressure also pays for the other rows that it lowers."""
        if offer.kind != "pressure":
            return offer
        others_km = sum(part.length_km for part in self._stretch(name) if part.pipeline_id != name)
        return replace(offer, cost_rub=offer.cost_rub + offer.cost_rub_km * others_km)

    def bought_once(self, measures: Sequence[Measure]) -> list[Measure]:
        """Of the measures of pressure on one stretch, the lowest does the work of all."""
        lowered = sorted((m for m in measures if m.kind == "pressure"), key=lambda m: -(m.value or 0.0))
        lowest = {self._stretch(m.pipeline_id)[0].pipeline_id: m for m in lowered}
        return [m for m in measures if m.kind != "pressure" or m in lowest.values()]

    def warn_of_dips(self, sections: Mapping[str, list[Row]]) -> None:
        """A stated pressure that is below those on both sides, with no station between, and below the end's."""
        for pipe in dict.fromkeys(self.pipes.values()):
            stated = [piece for part in pipe.parts for piece in self._pressures(part, sections[part.pipeline_id])]
            if len({mpa for _, mpa, _ in stated}) < 2:
                continue
            rows = [(part, row.values) for part in pipe.parts for row in self._stations[part.pipeline_id]]
            ends_mpa = [values.get("suction_pressure_mpa") for _, values in rows]
            ends_mpa += [self._lines[name].row.values.get("end_pressure_mpa") for name in pipe.part]
            lowest_mpa = min(filter(None, ends_mpa), default=float("inf"))
            edges_km = sorted([0.0, pipe.length_km, *(part.pipe_km(values["km"]) for part, values in rows)])
            for low_km, high_km in pairwise(edges_km):
                own = sorted(piece for piece in stated if low_km < piece[0] < high_km)
                for i, (_, mpa, name) in enumerate(own[1:-1], 1):
                    if mpa < min(lowest_mpa, *(max(p[1] for p in side) for side in (own[:i], own[i + 1 :]))):
                        self._draft.notices.append(notice("pressure_dip", name, megapascals=mpa))

    def _pressures(self, part: Part, rows: list[Row]) -> Iterator[tuple[float, float, str]]:
        """The middle of each stretch of one stated pressure, in the pipe's chainage."""
        given = [row.values for row in rows if "pressure_mpa" in row.values]
        usual_mpa = self._lines[part.pipeline_id].row.values.get("pressure_mpa", 0.0)
        edges_km = sorted({0.0, part.length_km, *(row[end] for row in given for end in ("from_km", "to_km"))})
        for low_km, high_km in pairwise(edges_km):
            km = (low_km + high_km) / 2
            if high_km - low_km > AT_JOINT_KM:
                mpa = next((row["pressure_mpa"] for row in given if row["from_km"] < km < row["to_km"]), usual_mpa)
                yield part.pipe_km(km), mpa, part.pipeline_id

    def _stretch(self, name: str) -> list[Part]:
        pipe = self.pipes[name]
        stations_km = [p.pipe_km(row.values["km"]) for p in pipe.parts for row in self._stations[p.pipeline_id]]
        stretches: list[list[Part]] = []
        for part in pipe.parts:
            if not stretches or any(abs(km - part.start_km) < AT_JOINT_KM for km in stations_km):
                stretches.append([])
            stretches[-1].append(part)
        return next(stretch for stretch in stretches if pipe.part[name] in stretch)

    def _is_graded(self, name: str) -> bool:
        return bool(self._stations[name]) or "end_pressure_mpa" in self._lines[name].row.values

    def _highest_mpa(self, name: str) -> float:
        discharges_mpa = (row.values.get("discharge_pressure_mpa", 0.0) for row in self._stations[name])
        inlet_mpa = self.inlets_mpa.get(name, self._lines[name].row.values.get("pressure_mpa", 0.0))
        return float(max([inlet_mpa, *discharges_mpa]))
