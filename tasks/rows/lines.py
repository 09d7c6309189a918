"""Rows of the input tables that describe the lines."""

from pipeqra.models.quantities import Array
from pipeqra.tasks.rows.base import Row


class InputPipeline(Row, table="input_pipelines"):
    pipeline_id: str
    name: str
    fluid: str
    service: str
    product: str
    length_km: float
    start_km: float
    pressure_mpa: float
    end_pressure_mpa: float


class InputRoute(Row, table="input_routes"):
    pipeline_id: str
    chainage_m: Array
    longitude: Array
    latitude: Array


class InputSection(Row, table="input_sections"):
    pipeline_id: str
    section: int
    from_km: float
    to_km: float
    diameter_mm: float
    wall_mm: float
    pressure_mpa: float
    has_own_pressure: bool
    soil: str
    laying: str
    status: str
    flow_m3_h: float
    pool_layer_m: float
    pool_gap_m: float
    cross_slope_percent: float
    stop_time_s: float
    crew_time_s: float
    valve_time_s: float
    dyked: bool
    rate_basis: str
    accidents_per_1000km_year: float
    accidents_per_year: float
    counted_accidents: float
    exposure_km_years: float
    fault_tree: str
    designed_factor: float
    region_factor: float
    age_factor: float
    category_factor: float
    score: float
    cover_m: float
    wall_ratio: float
    casing: bool
    map_a: float
    map_b: float
    map_c: float
    hardened: bool
    severity: str
    dyke_m: float
    detection_time_s: float


class InputValve(Row, table="input_valves"):
    pipeline_id: str
    km: float
    name: str
    closing_time_s: float
    is_added: bool


class InputStation(Row, table="input_stations"):
    pipeline_id: str
    km: float
    name: str
    suction_pressure_mpa: float
    discharge_pressure_mpa: float
    trip_time_s: float


class InputCrossover(Row, table="input_crossovers"):
    pipeline_id: str
    km: float
    other_pipeline_id: str
    other_km: float
    diameter_mm: float
    is_open: bool
    closing_time_s: float
    other_diameter_mm: float
    other_wall_mm: float
    other_pressure_mpa: float


class InputJoint(Row, table="input_joints"):
    pipeline_id: str
    km: float
    other_pipeline_id: str
    other_km: float
    kind: str
    gap_m: float


class InputHole(Row, table="input_holes"):
    pipeline_id: str
    hole: str
    share: float
    area_share: float
    diameter_mm: float
    stop_time_s: float


class InputTank(Row, table="input_tanks"):
    pipeline_id: str
    mass_kg: float
    count: float
    diameter_m: float
    bund_area_m2: float
    bund_height_m: float
    overflow_share: float
    value_rub: float


class InputProfile(Row, table="input_profiles"):
    pipeline_id: str
    chainage_m: Array
    elevation_m: Array
