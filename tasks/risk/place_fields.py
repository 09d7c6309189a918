"""The fields of risk that places lie in: one for each way of escape, and one for those who are in shelter."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeqra.models.footprints.footprint import Footprint
from pipeqra.models.geometry.geodesy import Route
from pipeqra.models.quantities import Array, Flags
from pipeqra.models.risk.risk_field import RiskField
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.casualties.harm import OCCUPANCY_COLUMNS, occupancy
from pipeqra.tasks.rows.base import rows_of
from pipeqra.tasks.rows.surroundings import InputPlace
from pipeqra.warehouse.codecs import decode_field


class Part(NamedTuple):
    """A place's individual risk is the sum, over the parts that it is in, of its weight times the part's field.

    The field of a part that `is_unsheltered` counts only what nobody survives. The other is the potential risk.
    """

    sources: pd.DataFrame
    is_unsheltered: bool
    is_own: Flags
    weights: Array


class PlaceFields:
    """Of rows of `input_places`, `risk_sources` and `escape_sources`."""

    def __init__(
        self,
        places: pd.DataFrame,
        sources: pd.DataFrame,
        escape_sources: pd.DataFrame,
        routes: Mapping[str, Route],
        footprints: Mapping[str, Footprint],
        values: Values,
    ) -> None:
        self._sources, self._escape_sources, self._routes, self._footprints = (
            sources,
            escape_sources,
            routes,
            footprints,
        )
        self._escapes = places["escape_id"].fillna("").to_numpy(dtype=object)
        stays = [occupancy(place, values) for place in rows_of(InputPlace, places[OCCUPANCY_COLUMNS.split()])]
        self._exposed, self._sheltered = (
            np.array([(s.personal_exposure, s.personal_shelter) for s in stays]).reshape(-1, 2).T
        )

    def parts(self, is_wanted: Flags) -> Iterator[Part]:
        for escape in sorted(set(self._escapes[is_wanted])):
            own = self._escape_sources[self._escape_sources["escape_id"] == escape].drop(columns="escape_id")
            usual = self._sources[~self._sources["pipeline_id"].isin(own["pipeline_id"])]
            is_own = is_wanted & (self._escapes == escape)
            yield Part(pd.concat([usual, own]) if len(own) else usual, False, is_own, self._exposed * is_own)
        if (is_own := is_wanted & (self._sheltered > 0)).any():
            yield Part(self._sources, True, is_own, self._sheltered * is_own)

    def field(self, part: Part) -> RiskField:
        """Its sources are the part's, in their order."""
        tables = {name: self.footprint(part, name) for name in part.sources["footprint_id"].unique()}
        return decode_field(part.sources, self._routes, tables)

    def footprint(self, part: Part, name: str) -> Footprint:
        return self._footprints[name].unsheltered if part.is_unsheltered else self._footprints[name]
