"""The lines, places and other features of a run, from which its plans are cut."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pipeqra.models.geometry.geodesy import Route, earth_centred_m
from pipeqra.models.risk.risk_field import RiskField
from pipeqra.report.figures.backdrop import Raster
from pipeqra.report.figures.drawing import Picture, picture
from pipeqra.report.figures.maps import MAP_HEIGHT_IN, Scene, Sheet, Theme, draw_plan, risk_contours
from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.study.notation.coordinates import Coordinates
from pipeqra.study.schema import NOMINAL_M
from pipeqra.warehouse.codecs import (
    decode_areas,
    decode_field,
    decode_footprints,
    decode_geometries,
    decode_routes,
    rows,
)

SAMPLE_M = 1000.0
LEAST_REACH_M = 50.0


class Ground:
    """Every line and place of the run: a plan shows all that lies on it, whichever line is reported."""

    def __init__(self, results: Results) -> None:
        self.routes: dict[str, Route] = decode_routes(results.table("all_input_routes").sort_values("pipeline_id"))
        self._names = results.table("line_names").set_index("pipeline_id")["line_name"].to_dict()
        self._sources = results.table("all_risk_sources")
        self._distances = results.table("all_risk_distances")
        self._results, self._widest_m = results, results.rows("widest_footprint")[0].widest_m
        self._places = (
            results.table("input_places")
            .query("kind != 'farmland'")
            .sort_values(["population", "place_id"], ascending=[False, True])
        )
        self._index = decode_areas(self._places)
        features = results.frame("features")
        self._features, self._tree = rows(features), shapely.STRtree(decode_geometries(features))
        self._rasters = [Raster(row) for row in rows(results.table("input_rasters").sort_values("source_file"))]
        self.grid = Coordinates(own) if (own := results.details.get("local_grid")) else None
        self._levels = results.parameter_list("risk.levels_per_year")
        self._chainages_m = {
            name: route.cuts_m(route.chainage_m[0], route.chainage_m[-1], SAMPLE_M)
            for name, route in self.routes.items()
        }
        self._samples = {name: route.points_m(self._chainages_m[name]) for name, route in self.routes.items()}

    def reach_m(self, longitude: float, latitude: float) -> float:
        """How much ground a plan around a point must show: to the nearest line, and the width of its contours."""
        point = earth_centred_m(np.array(longitude), np.array(latitude))
        sources = self._sources_near(point, 0.0)
        field = decode_field(sources, self.routes, self._decoded(sources))
        reaching = sources.iloc[list(field.by_source(point))]
        if reaching.empty:
            return SAMPLE_M / 2
        contours_m = reaching[["pipeline_id", "section"]].drop_duplicates().merge(self._distances)["distance_m"].max()
        axis_m = min(
            np.linalg.norm(
                self.routes[row.pipeline_id].points_m(np.arange(row.from_km * 1e3, row.to_km * 1e3, 20)) - point, axis=1
            ).min()
            for row in rows(reaching.drop_duplicates(["pipeline_id", "from_km", "to_km"]))
        )
        return float(max(1.25 * contours_m, 0.6 * (contours_m + axis_m), LEAST_REACH_M))

    def field(self, centre: Any, radius_m: float) -> RiskField:
        """The potential risk of all lines, true within a ball."""
        sources = self._sources_near(centre, radius_m)
        return decode_field(sources, self.routes, self._decoded(sources))

    def risk_plan(self, sheet: Sheet, words: Words) -> Picture:
        field = self.field(sheet.centre, sheet.radius_m)
        levels = sorted(set(self._levels), reverse=True)
        return self.plan(sheet, partial(risk_contours, sheet=sheet, field=field, levels=levels, words=words), words)

    def plan(self, sheet: Sheet, theme: Theme, words: Words, height_in: float = MAP_HEIGHT_IN) -> Picture:
        near = [number for number, _ in self._index.near(sheet.centre[None], sheet.radius_m)]
        # The place in the middle is named first, then the largest.
        near.sort(key=lambda number: self._index.area(number).distances_m(sheet.centre[None])[0] > 1)
        features: list[Any] = [
            ("place", self._places["name"].iloc[i], self._index.area(i).shape_in(sheet.plane)) for i in near
        ]
        routes = []
        for name in self._stretches(sheet.centre, sheet.radius_m):
            if (route := self.routes[name]).chainage_m[-1] > NOMINAL_M:
                routes.append((self._names[name], route))
            else:
                features.append(("tank", self._names[name], shapely.Point(sheet.plane.from_degrees(route.degrees)[0])))
        corners = sheet.plane.to_degrees(1.5 * np.array(sheet.half_m) * [(-1, -1), (-1, 1), (1, 1), (1, -1)])
        window = shapely.box(*corners.min(axis=0), *corners.max(axis=0))
        for i in sorted(self._tree.query(window, predicate="intersects")):
            feature = self._features[i]
            shape = shapely.transform(shapely.intersection(self._tree.geometries[i], window), sheet.plane.from_degrees)
            is_wide = feature.width_m > sheet.half_m[0] / 100
            features.append(
                (feature.kind, feature.name, shapely.buffer(shape, feature.width_m / 2) if is_wide else shape)
            )
        return picture(
            partial(
                draw_plan,
                sheet=sheet,
                scene=Scene(routes, features, self._rasters, self.grid),
                theme=theme,
                words=words,
            ),
            height_in,
        )

    def _stretches(self, centre: Any, radius_m: float) -> dict[str, tuple[float, float]]:
        """For each line that may enter a ball, the kilometres between which it does."""
        stretches = {}
        for name, samples in self._samples.items():
            near_m = self._chainages_m[name][np.linalg.norm(samples - centre, axis=1) < radius_m + SAMPLE_M]
            if near_m.size:
                stretches[name] = ((near_m[0] - SAMPLE_M) / 1e3, (near_m[-1] + SAMPLE_M) / 1e3)
        return stretches

    def _sources_near(self, centre: Any, radius_m: float) -> pd.DataFrame:
        sources, near = self._sources, np.zeros(len(self._sources), dtype=bool)
        for name, (from_km, to_km) in self._stretches(centre, radius_m + self._widest_m).items():
            near |= (
                (sources["pipeline_id"] == name) & (sources["to_km"] > from_km) & (sources["from_km"] < to_km)
            ).to_numpy()
        return sources[near].sort_values(list(sources.columns))

    def _decoded(self, sources: pd.DataFrame) -> Any:
        return decode_footprints(self._results.frame("chosen_footprints", ids=sorted(set(sources["footprint_id"]))))


@lru_cache(maxsize=1)
def ground_of(results: Results) -> Ground:
    """Several parts of one report draw plans."""
    return Ground(results)
