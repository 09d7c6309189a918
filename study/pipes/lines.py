"""The pipelines of a study, and the rows of other tables that refer to them by chainage."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from pipeqra.models.geometry.geodesy import Route
from pipeqra.models.quantities import Array
from pipeqra.study.draft import Draft
from pipeqra.study.messages.faults import suggestion
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import listed, notice
from pipeqra.study.parsing import settings
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.pipes.routes import JoinedRoute, join
from pipeqra.study.schema import LINE_COLUMNS

NETWORK = "network"
"""The name of the whole network wherever a pipeline's id can stand."""
OVERSHOOT_SHARE, OVERSHOOT_KM = 0.005, 0.05
"""Chainage may pass the drawn end by the larger of these, as a rounded figure or a map's scale makes it do."""


@dataclass(frozen=True)
class Line:
    """Chainage runs from 0 everywhere but in what the user types and reads, where it runs from `start_km`.

    `lead_km` is what a joint has added before the first vertex that was drawn, or has cut off there.
    """

    id: str
    row: Row
    route: Route
    heights_m: Array
    lead_km: float = 0.0

    @property
    def start_km(self) -> float:
        return float(self.row.values.get("start_km", 0.0)) - self.lead_km

    def own_km(self, km: float) -> float:
        """A distance from the first vertex in the user's chainage."""
        return round(km + self.start_km, 10) if self.start_km else km

    def route_km(self, own_km: float) -> float:
        """The user's chainage as a distance from the first vertex."""
        return round(own_km - self.start_km, 9) if self.start_km else own_km

    def point_name(self, km: float) -> str:
        return f"{self.id}@{self.own_km(km):.{9 if self.start_km else 6}g}"

    @property
    def length_km(self) -> float:
        return float(self.route.chainage_m[-1]) / 1e3

    @property
    def slack_km(self) -> float:
        return max(OVERSHOOT_KM, OVERSHOOT_SHARE * self.length_km)

    @property
    def fluid(self) -> str:
        return str(self.row.values.get("fluid"))

    def record(self) -> dict[str, Any]:
        """Its row of `input_pipelines`."""
        values, is_oil = self.row.values, self.fluid == "oil"
        return {
            "pipeline_id": self.id,
            "name": values.get("name", self.id),
            "fluid": self.fluid,
            "service": values["service"] if is_oil else "trunk",
            "product": values["product"] if is_oil else "gas",
            "length_km": self.length_km,
            "start_km": self.start_km,
            "pressure_mpa": values.get("pressure_mpa"),
            "end_pressure_mpa": values.get("end_pressure_mpa"),
            "source_file": self.row.file,
            "source_row": self.row.number,
        }


class Lines:
    """The lines that have a route. Rows with other faults are kept, so that what refers to them is checked too."""

    def __init__(self, table: Table, defaults: dict[str, dict[str, Any]], draft: Draft) -> None:
        self._table, self._draft = table, draft
        self.declared = {row.values["id"] for row in table.rows if "id" in row.values}
        self.by_id: dict[str, Line] = {}
        for row in table.rows:
            self._complete(row, defaults.get(row.values.get("fluid", ""), {}))
            if row.geometry is None or row.refused & {"id", "start_km"}:
                continue
            name = row.values["id"]
            joined = join(row.geometry)
            if joined is None:
                draft.notices.append(notice("zero_length", name))
                continue
            self._warn(name, joined)
            self.by_id[name] = Line(name, row, joined.route, joined.heights_m)

    def rows_by_line(self, table: Table, *chainage: str, key: str = "pipeline_id") -> defaultdict[str, list[Row]]:
        """The sound rows of a table for each line, in order along it.

        The `chainage` columns become distances from the line's first vertex, held to its ends.
        """
        found = defaultdict(list)
        for row in table.rows:
            name = row.values.get(key)
            if name is not None and name not in self.declared and self._table.is_whole:
                message = say(
                    "there is no line {name!r} in {file}{hint}",
                    name=name,
                    file=self._table.file,
                    hint=suggestion(name, sorted(self.declared)),
                )
                self._draft.faults.append(row.fault(table.headers[key], message))
            if name not in self.by_id:
                continue
            line = self.by_id[name]
            for column in set(chainage) & row.values.keys():
                km = row.values[column]
                row.values[column] = line.route_km(km)
                if problem := _off_the_line(line, km):
                    self._draft.faults.append(row.fault(table.headers.get(column, column), problem))
                    row.refused.add(column)
            if not row.refused & set(chainage):
                found[name].append(row)
        for name, rows in found.items():
            rows.sort(key=lambda row: [row.values[column] for column in chainage])
            for row in rows:
                row.values |= {c: min(max(row.values[c], 0.0), self.by_id[name].length_km) for c in chainage}
        return found

    def _complete(self, row: Row, defaults: dict[str, Any]) -> None:
        """Fill a row's empty cells from study.toml, and check what depends on several cells."""
        values, headers, faults = row.values, self._table.headers, self._draft.faults
        for column in LINE_COLUMNS:
            if column.name in values or column.name in row.refused:
                continue
            if column.name in defaults:
                default = defaults[column.name]
                values[column.name] = self._draft.filled(
                    "pipelines", values.get("id", ""), column.name, default, settings.FILE
                )
            elif column.required:
                row.refused.add(column.name)
                # With no fluid, which has a fault of its own, no default can be chosen.
                if "fluid" not in values:
                    continue
                message = say(
                    "is empty; give a value, or one under [defaults.{fluid}] in study.toml",
                    fluid=values.get("fluid", "gas"),
                )
                faults.append(row.fault(headers.get(column.name, column.name), message))
        if values.get("id") == NETWORK:
            faults.append(row.fault(headers["id"], say("this id stands for all the lines in results; choose another")))
        if values.get("fluid") == "oil":
            for name, default in (("service", "trunk"), ("product", "crude")):
                if name not in values:
                    values[name] = self._draft.filled("pipelines", values.get("id", ""), name, default, "method")
        if values.get("fluid") == "gas" and values.get("end_pressure_mpa", 0) > values.get(
            "pressure_mpa", float("inf")
        ):
            message = say("exceeds the pressure at the start; the flow runs from the line's first vertex")
            faults.append(row.fault(headers["end_pressure_mpa"], message))

    def _warn(self, name: str, joined: JoinedRoute) -> None:
        if joined.was_reordered:
            longitude, latitude = joined.route.degrees[0].round(5)
            self._draft.notices.append(
                notice("parts_joined", name, count=joined.part_count, latitude=latitude, longitude=longitude)
            )
        if joined.copies:
            self._draft.notices.append(notice("part_twice", name, count=joined.copies))
        if joined.strings:
            pairs = listed([f"{a}–{b}" for a, b in joined.strings])
            self._draft.notices.append(notice("parallel_parts", name, pairs=pairs))
        if mended_m := joined.mended_m:
            self._draft.notices.append(notice("parts_mended", name, count=len(mended_m), metres=round(max(mended_m))))
        if joined.gaps_m:
            self._draft.notices.append(notice("gaps", name, count=len(joined.gaps_m), metres=round(max(joined.gaps_m))))


def _off_the_line(line: Line, km: float) -> str | None:
    if km < line.start_km - OVERSHOOT_KM:
        return say(
            "km {km:g} is before the start of {id}, which is at km {start_km:g}",
            km=km,
            id=line.id,
            start_km=line.start_km,
        )
    if km <= line.own_km(line.length_km) + line.slack_km:
        return None
    message = say(
        "km {km:g} is beyond the end of {id}, which is {length_km:.3f} km long",
        km=km,
        id=line.id,
        length_km=line.length_km,
    )
    if line.start_km:
        return say("{message} and ends at km {km:.3f}", message=message, km=line.own_km(line.length_km))
    return say("{message}; if its chainage starts above zero, give it a start_km", message=message)


def route_record(name: str, route: Route) -> dict[str, Any]:
    longitude, latitude = route.degrees.T.copy()
    return {"pipeline_id": name, "chainage_m": route.chainage_m, "longitude": longitude, "latitude": latitude}
