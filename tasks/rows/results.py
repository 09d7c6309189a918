"""Rows that one stage writes and a later one reads, in the order of the stages."""

from pipeqra.models.quantities import Array
from pipeqra.tasks.rows.base import Row


class Segment(Row, table="segments"):
    pipeline_id: str
    segment: int
    section: int
    from_km: float
    to_km: float
    diameter_mm: float
    wall_mm: float
    nominal_size_mm: float
    from_pressure_mpa: float
    to_pressure_mpa: float
    inlet_pressure_mpa: float
    outlet_pressure_mpa: float
    inventory_kg: float
    critical_distance_m: float


class Leak(Row, table="leaks"):
    pipeline_id: str
    segment: int
    hole: str
    share: float
    is_rupture: bool
    area_m2: float
    stop_time_s: float
    rate_kg_s: float


class Section(Row, table="sections"):
    pipeline_id: str
    section: int
    from_km: float
    to_km: float
    accidents_per_1000km_year: float
    accidents_per_year: float
    rate_basis: str
    base_rate: float
    base_rate_low: float
    base_rate_high: float
    designed_factor: float
    regional_factor: float
    score: float
    mean_score: float
    condition_rate: float
    seismic_rate: float
    stress_rate: float


class FaultTree(Row, table="fault_trees"):
    tree: str
    probability: float
    cut_set_count: int


class StressResult(Row, table="stress_results"):
    pipeline_id: str
    from_km: float
    to_km: float
    readings: float
    bandwidth_mpa: float
    mean_stress_mpa: float
    mean_strength_mpa: float
    design_resistance_mpa: float
    failure_probability: float


class StressLimit(Row, table="stress_limits"):
    pipeline_id: str
    from_km: float
    frequency_per_year: float
    temperature_difference_c: float


class Scenario(Row, table="scenarios"):
    pipeline_id: str
    segment: int
    section: int
    from_km: float
    to_km: float
    scenario: str
    hole: str
    outcome: str
    probability: float
    frequency_per_year: float


class OutflowCurve(Row, table="gas_outflow_curves"):
    pipeline_id: str
    km: float
    time_s: Array
    upstream_kg_s: Array
    downstream_kg_s: Array


class Spill(Row, table="spills"):
    pipeline_id: str
    segment: int
    hole: str
    km: float
    from_km: float
    to_km: float
    elevation_m: float
    pressure_mpa: float
    rate_kg_s: float
    pumped_kg: float
    drained_kg: float
    overflow_kg: float
    mass_kg: float
    area_m2: float
    length_m: float
    width_m: float
    spreading_s: float
    burning_s: float
    axis_ratio: float
    direction_deg: float
    along_fall: int
    gap_m: float
    relaxed_kg: float


class FootprintSpan(Row, table="footprint_spans"):
    pipeline_id: str
    segment: int
    from_km: float
    to_km: float
    scenario: str
    footprint_id: str
    from_weight: float
    to_weight: float


class Fragment(Row, table="fragments"):
    pipeline_id: str
    segment: int
    from_km: float
    to_km: float
    mass_kg: float
    count: float
    range_m: float


class DangerousSection(Row, table="dangerous_sections"):
    pipeline_id: str
    from_km: float
    to_km: float
    dangerous_section_id: str
    kind: str


class RiskSource(Row, table="risk_sources"):
    pipeline_id: str
    section: int
    from_km: float
    to_km: float
    scenario: str
    footprint_id: str
    from_rate_per_km_year: float
    to_rate_per_km_year: float


class PipelineRisk(Row, table="pipeline_risk"):
    pipeline_id: str
    length_km: float
    accidents_per_year: float
    collective_risk_per_year: float
    expected_damage_rub_per_year: float
    people_rub_per_year: float
    operator_rub_per_year: float
    others_rub_per_year: float
    containment_rub_per_year: float
    environment_rub_per_year: float
    inventory_kg: float


class IntensitySpan(FootprintSpan, table="intensity_spans"):
    effect: str
    duration_s: float


class EscapeSpan(FootprintSpan, table="escape_spans"):
    escape_id: str


class LineReach(Row, table="line_reaches"):
    pipeline_id: str
    from_km: float
    to_km: float
    reach_m: float
    dangerous_m: float


class FnGroup(Row, table="fn_groups"):
    dangerous_section_id: str
    people: str
    frequencies_per_year: Array
