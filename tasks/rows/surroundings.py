"""Rows of the input tables that describe what is around the lines."""

from pipeqra.tasks.rows.base import Row


class InputPlace(Row, table="input_places"):
    place_id: str
    name: str
    kind: str
    population: float
    day_population: float
    night_population: float
    vulnerability: float
    night_vulnerability: float
    presence: float
    disc_radius_m: float
    geometry: bytes
    reaction_time_s: float
    escape_speed_m_s: float
    escape_id: str
    settlement_id: str
    is_outline_assumed: bool


class InputWay(Row, table="input_ways"):
    way_id: str
    name: str
    kind: str
    units_per_day: float
    speed_km_h: float
    people_per_unit: float
    unit_length_m: float
    unit_value_rub: float
    vulnerability: float
    trips_per_year: float
    geometry: bytes
    joined_id: str


class InputEscape(Row, table="input_escapes"):
    pipeline_id: str
    escape_id: str
    reaction_time_s: float
    escape_speed_m_s: float


class LongFeature(Row):
    """A row of long_features.sql."""

    object_id: str
    kind: str
    width_m: float
