"""A line from station to station."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Span:
    """From station to station, with gauge pressures in MPa. The outlet's may be unknown."""

    from_km: float
    to_km: float
    inlet_mpa: float
    outlet_mpa: float | None


def spans(line: Any, stations: Sequence[Any]) -> list[Span]:
    """Of a row of `input_pipelines` and its rows of `input_stations`, gas or liquid."""
    starts = [(0.0, line.pressure_mpa), *((station.km, station.discharge_pressure_mpa) for station in stations)]
    ends = [*((station.km, station.suction_pressure_mpa) for station in stations), (line.length_km, None)]
    ends = [(km, line.end_pressure_mpa if km >= line.length_km and pd.isna(mpa) else mpa) for km, mpa in ends]
    return [
        Span(from_km, to_km, inlet_mpa, None if pd.isna(outlet_mpa) else outlet_mpa)
        for (from_km, inlet_mpa), (to_km, outlet_mpa) in zip(starts, ends, strict=True)
        if to_km > from_km
    ]
