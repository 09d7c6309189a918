"""Rows of the input tables from which accident rates come."""

from pipeqra.models.quantities import Array
from pipeqra.tasks.rows.base import Row


class InputFactor(Row, table="input_factors"):
    fluid: str
    cause: str
    cause_weight: float
    factor: str
    weight: float
    rule: str
    grade: str
    name_en: str
    name_ru: str


class InputScore(Row, table="input_scores"):
    pipeline_id: str
    section: int
    factor: str
    score: float


class InputScoreChange(Row, table="input_score_changes"):
    pipeline_id: str
    section: int
    subject: str
    before: float
    after: float


class InputFaultTreeNode(Row, table="input_fault_trees"):
    tree: str
    node: str
    name: str
    is_top: bool
    probability: float
    needed: int
    inputs: str


class InputEarthquake(Row, table="input_earthquakes"):
    earthquake_id: str
    name: str
    magnitude: float
    depth_km: float
    longitude: float
    latitude: float


class InputStress(Row, table="input_stress"):
    pipeline_id: str
    from_km: float
    to_km: float
    name: str
    series: str
    diameter_mm: float
    wall_mm: float
    pressure_factor: float
    temperature_difference_c: float
    yield_mean_mpa: float
    yield_sd_mpa: float
    steel: str
    concentration: float
    defect_depth_mm: float
    defect_length_mm: float
    adds_to_rate: bool
    severity: str
    whole_km: float


class InputSample(Row, table="input_samples"):
    kind: str
    name: str
    values_mpa: Array
    counts: Array
