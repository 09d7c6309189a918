"""Each exceeded limit as a sum over sections, so that the effect of a measure on a section can be added up."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pipeqra.flows.runtime.direct import World
from pipeqra.models.geometry.geodesy import earth_centred_m
from pipeqra.models.quantities import Array
from pipeqra.models.risk.societal import fn_curve, fn_limit
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.acceptance.limits import FIRE_LAW_FOR_GAS, pipe_ids
from pipeqra.tasks.casualties.harm import traffic
from pipeqra.tasks.risk.place_fields import PlaceFields
from pipeqra.warehouse.codecs import decode_areas, decode_footprints, decode_routes, rows

Section = tuple[str, int]
Loads = dict[Section, Array]
"""What each section adds to each row of a limit, in units of that limit."""

OUTLINE_STEP_M = 50.0
DEATHS = np.unique(np.geomspace(1, 1e5, 240).round()).astype(int)
"""The numbers of deaths at which an F/N curve is held to its limit, besides those at which one has failed."""


@dataclass
class Limit:
    """One verdict that is not acceptable, and the stretches whose accidents count toward it."""

    verdict: Any
    stretches: list[tuple[str, float, float]]
    points: Array = field(default_factory=lambda: np.empty((0, 3)))
    deaths: Any = None
    margin: float = 1.0
    """How much tighter the search must aim than the limit, as a full run has shown."""


class Limits:
    def __init__(self, base: World, values: Values) -> None:
        self._base, self._values = base, values
        self._routes = decode_routes(base["input_routes"])
        self._places = base["input_places"].set_index("place_id", drop=False)
        lines = base["input_pipelines"]
        self._of_fire = set(lines["pipeline_id"][(lines["fluid"] == "oil") | bool(values.number(FIRE_LAW_FOR_GAS))])
        self._pipes = pipe_ids(lines, base["input_joints"])
        self._ways: dict[Any, Any] = dict(base["input_ways"][["way_id", "joined_id"]].itertuples(index=False))
        self._groups: dict[Any, Any] = dict(base["judged_together"].itertuples(index=False))
        self.all = list(
            {self._identity(v): self._limit(v) for v in rows(base["verdicts"].query("not acceptable"))}.values()
        )
        self.learn(base, is_predicted=False)

    def loads(self, world: World) -> list[Loads]:
        """For each limit. The sections are the world's."""
        footprints = decode_footprints(world["footprints"])
        sources, escapes = (
            dict(iter(world[name].groupby("pipeline_id"))) for name in ("risk_sources", "escape_sources")
        )
        accidents = dict(iter(world["accidents"].groupby("pipeline_id")))
        ends = {
            name: own.sort_values("section")["to_km"].to_numpy()
            for name, own in world["sections"].groupby("pipeline_id")
        }
        found = []
        for limit in self.all:
            kind = limit.verdict.subject_kind
            loads: defaultdict[Section, Any] = defaultdict(float)
            if kind in ("way", "pipeline"):
                found.append(self._by_table(limit, world))
                continue
            for name, from_km, to_km in limit.stretches:
                if kind == "place" and name in sources:
                    usual, others = (
                        own[(own["from_km"] < to_km) & (own["to_km"] > from_km)]
                        for own in (sources[name], escapes.get(name, world["escape_sources"].iloc[:0]))
                    )
                    place = self._places.loc[[limit.verdict.subject_id]]
                    fields = PlaceFields(place, usual, others, self._routes, footprints, self._values)
                    for section, values in self._individual(limit, fields):
                        loads[name, section] += values
                elif kind == "dangerous_section" and name in accidents:
                    own = accidents[name][accidents[name]["km"].between(from_km, to_km)]
                    numbers = np.searchsorted(ends[name], own["km"]) + 1
                    for section in np.unique(numbers).tolist():
                        loads[name, section] += self._social(limit, own[numbers == section])
            found.append(dict(loads))
        return found

    def learn(self, world: World, is_predicted: bool = True) -> None:
        """Add the point or the N at which a fully computed world is worst; or, failing news, tighten the aim."""
        peaks = world["place_risk"].set_index("place_id")
        failed = {(v.subject_id, v.criterion): v for v in rows(world["verdicts"].query("not acceptable"))}
        for limit in self.all:
            if not (verdict := failed.get((limit.verdict.subject_id, limit.verdict.criterion))):
                continue
            if verdict.subject_kind == "place":
                peak = earth_centred_m(*peaks.loc[[verdict.subject_id], ["longitude", "latitude"]].to_numpy().T)
                limit.points = np.concatenate([limit.points, peak])
            elif verdict.subject_kind == "dangerous_section" and not verdict.criterion.startswith("fire"):
                limit.deaths = np.union1d(limit.deaths, [int(verdict.deaths)])
            if is_predicted and verdict.value < 1.1 * verdict.limit_value:
                limit.margin *= 1.001 * verdict.value / verdict.limit_value

    def _identity(self, verdict: Any) -> tuple[Any, ...]:
        """Sections that are judged together share one limit, and so do the rows of a pipe and the pieces of a way."""
        wholes = {"dangerous_section": self._groups, "pipeline": self._pipes, "way": self._ways}
        subject = wholes.get(verdict.subject_kind, {}).get(verdict.subject_id, verdict.subject_id)
        return verdict.subject_kind, subject, verdict.criterion

    def _limit(self, verdict: Any) -> Limit:
        base, name, where = self._base, verdict.subject_id, ["pipeline_id", "from_km", "to_km"]
        if verdict.subject_kind == "pipeline":
            pipe = [line for line, first in self._pipes.items() if first == self._pipes[name]]
            return Limit(verdict, [(line, 0.0, float(self._routes[line].chainage_m[-1]) / 1e3) for line in pipe])
        if verdict.subject_kind == "dangerous_section":
            sections, groups = base["dangerous_sections"], self._groups
            own = sections[sections["dangerous_section_id"].map(groups) == groups[name]]
            deaths = np.array([int(verdict.deaths)]) if verdict.criterion.startswith("fire") else DEATHS
            return Limit(verdict, list(own[where].itertuples(index=False)), deaths=deaths)
        near = base["place_distances"]
        near = near[near["place_id"].isin(self._pieces(name))]
        near = near[near["pipeline_id"].isin(self._of_fire)] if verdict.criterion.startswith("fire") else near
        limit = Limit(verdict, list(near[where].itertuples(index=False)))
        if verdict.subject_kind == "place" and (area := decode_areas(self._places.loc[[name]]).area(0)).radius_m > 1e-3:
            axis = np.concatenate(
                [
                    self._routes[line].points_m(np.arange(a * 1e3, b * 1e3, OUTLINE_STEP_M))
                    for line, a, b in limit.stretches
                ]
            )
            points = area.samples(OUTLINE_STEP_M, axis[area.distances_m(axis) == 0])
            nearest_m = np.linalg.norm(points[:, None] - axis, axis=2).min(axis=1)
            limit.points = points[nearest_m <= nearest_m.min() + 10 * OUTLINE_STEP_M]
        return limit

    def _pieces(self, name: str) -> list[str]:
        """Of a way, or a place alone."""
        return [way for way, whole in self._ways.items() if whole == self._ways[name]] if name in self._ways else [name]

    def _individual(self, limit: Limit, fields: PlaceFields) -> Iterator[tuple[int, Array]]:
        """What sections add at the limit's points, in the fields in which the run judges the place."""
        is_potential = limit.verdict.criterion == "own_potential_risk"
        for part in fields.parts(np.ones(1, dtype=bool)):
            weight = (not part.is_unsheltered) if is_potential else part.weights[0]
            if len(part.sources):
                for section, risk in (
                    fields.field(part).by_group(limit.points, part.sources["section"].to_list()).items()
                ):
                    yield section, risk * weight / limit.verdict.limit_value

    def _social(self, limit: Limit, accidents: pd.DataFrame) -> Array:
        verdict = limit.verdict
        people = verdict.criterion.rpartition("_")[2]
        curve = fn_curve(*accidents[[f"{people}_deaths", "frequency_per_year", f"{people}_spread"]].to_numpy(float).T)
        frequency = np.r_[curve, 0.0][np.minimum(limit.deaths - 1, curve.size)]
        if verdict.criterion.startswith("fire"):
            return np.asarray(frequency / verdict.limit_value)
        at_one, exponent = self._values.number(verdict.limit_parameter), self._values.number("criteria.social_exponent")
        return np.asarray(frequency / fn_limit(limit.deaths * 1.0, at_one, exponent))

    def _by_table(self, limit: Limit, world: World) -> Loads:
        verdict, scenarios = limit.verdict, world["scenarios"]
        scenarios = scenarios[scenarios["pipeline_id"].isin({stretch[0] for stretch in limit.stretches})]
        per_1000km = 1e3 / sum(to_km - from_km for _, from_km, to_km in limit.stretches)
        if verdict.subject_kind == "way" or verdict.criterion == "own_collective_risk":
            own = world["place_casualties"].merge(scenarios)
            own["load"] = own["deaths_km"] * own["frequency_per_year"] / (own["to_km"] - own["from_km"])
            if verdict.subject_kind == "way":
                own, ways = own[own["place_id"].isin(self._pieces(verdict.subject_id))], world["input_ways"]
                per_death = {
                    way.way_id: traffic(way).traveller_risk(1, way.trips_per_year)
                    for way in rows(ways[ways["way_id"].isin(own["place_id"])])
                }
                own = own.assign(load=own["load"] * own["place_id"].map(per_death))
        elif verdict.criterion == "oil_loss":
            own = (
                world["oil_losses"]
                .merge(scenarios)
                .assign(load=lambda x: x["lost_kg"] / 1e3 * x["frequency_per_year"] * per_1000km)
            )
        else:
            own = world["damage"].merge(scenarios).assign(load=lambda x: x["damage_rub"] * x["frequency_per_year"])
            if verdict.criterion == "environmental_damage":
                own = own.query("part == 'environment'").assign(load=lambda x: x["load"] * per_1000km)
        totals = own.groupby(["pipeline_id", "section"], as_index=False)[["load"]].sum()
        return {(row.pipeline_id, row.section): np.array([row.load / verdict.limit_value]) for row in rows(totals)}
