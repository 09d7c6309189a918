"""The seismic rate of each section, and what a named earthquake would break."""

import numpy as np
import pandas as pd

from pipeqra.models.frequency.seismic import MAPS, Fragility, seismic_rates, shebalin_intensity
from pipeqra.models.geometry.geodesy import GEOD, Route
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.rows.base import Record
from pipeqra.tasks.rows.condition import InputEarthquake
from pipeqra.tasks.rows.lines import InputSection

STEP_M = 100.0


def _fragility(values: Values) -> Fragility:
    return Fragility(values.numbers("seismic.intensities"), values.numbers("seismic.probabilities"))


def _is_soft(sections: list[InputSection]) -> Array:
    return np.array([not section.hardened for section in sections], dtype=float)


def line_seismic(sections: list[InputSection], values: Values) -> tuple[Array, list[Record]]:
    """The rate per km and year of each of a line's sections, and the line's rows of `seismic_maps`."""
    intensities = np.array([[getattr(section, f"map_{name}") for section in sections] for name in MAPS], dtype=float)
    if np.isnan(intensities).all():
        return np.zeros(len(sections)), []
    lengths_km = np.array([section.to_km - section.from_km for section in sections])
    recurrence = np.array(values.numbers("seismic.recurrence_per_year"))
    probabilities = _fragility(values).probability(intensities) * _is_soft(sections)
    broken_km, rates, own = seismic_rates(lengths_km, probabilities, recurrence)
    if not values.number("seismic.one_map_for_line"):
        own = (recurrence[:, None] * probabilities).max(axis=0)
    maps = pd.DataFrame(
        {"map": MAPS, "recurrence_per_year": recurrence, "broken_km": broken_km, "rate_per_km_year": rates}
    )
    maps = maps.assign(pipeline_id=sections[0].pipeline_id, governs=np.arange(len(MAPS)) == rates.argmax())
    return own, [{str(key): value for key, value in row.items()} for row in maps.to_dict("records")]


def broken_by(earthquake: InputEarthquake, route: Route, sections: list[InputSection], values: Values) -> list[Record]:
    """The stretches of each whole intensity that can break the line."""
    ends_m = np.array([section.to_km * 1e3 for section in sections])
    edges_m = np.union1d(np.linspace(0, ends_m[-1], int(ends_m[-1] / STEP_M) + 2), ends_m)
    middles_m = (edges_m[:-1] + edges_m[1:]) / 2
    longitude, latitude = route.degrees_at(middles_m).T
    epicentre = np.full(middles_m.size, earthquake.longitude), np.full(middles_m.size, earthquake.latitude)
    distance_km = GEOD.inv(epicentre[0], epicentre[1], longitude, latitude)[2] / 1e3
    felt = shebalin_intensity(
        earthquake.magnitude, distance_km, earthquake.depth_km, values.numbers("seismic.shebalin")
    )
    intensity = np.minimum(np.floor(felt + 0.5), 12)
    probability = _fragility(values).probability(intensity) * _is_soft(sections)[np.searchsorted(ends_m, middles_m)]
    starts = np.flatnonzero(np.r_[True, (np.diff(intensity) != 0) | (np.diff(probability) != 0)])
    named = {"pipeline_id": sections[0].pipeline_id, "earthquake_id": earthquake.earthquake_id}
    return [
        named
        | {
            "from_km": edges_m[a] / 1e3,
            "to_km": edges_m[b] / 1e3,
            "intensity": intensity[a],
            "probability": probability[a],
        }
        for a, b in zip(starts, [*starts[1:], middles_m.size], strict=True)
        if probability[a]
    ]
