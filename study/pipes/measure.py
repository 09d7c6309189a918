"""A measure on a stretch of line, at whose ends sections are cut."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    """A valve stands at `from_km`. A score with no `factor` is the weighted sum."""

    pipeline_id: str
    from_km: float
    to_km: float
    kind: str
    value: float | None = None
    factor: str | None = None
    cost_rub: float | None = None
    source_file: str = ""
    source_row: int = 0
