"""F/N curves for the public and the staff apart: of each line, its worst kilometre, and each dangerous section."""

import numpy as np
import pandas as pd

from pipeqra.models.risk.societal import fn_curve, worst_window
from pipeqra.tasks.engine.stage import Inputs
from pipeqra.tasks.rows.base import Record
from pipeqra.tasks.rows.results import DangerousSection, Section

WINDOW_KM = 1.0


def fn_groups(inputs: Inputs, accidents: pd.DataFrame) -> list[Record]:
    """Entry n of a curve is the frequency of n deaths or more."""
    sections, found = inputs.by_line(DangerousSection), []
    lengths_km = {section.pipeline_id: section.to_km for section in inputs.rows(Section)}
    columns = {name: accidents[name].to_numpy() for name in accidents.columns.drop(["pipeline_id", "scenario"])}
    for name, numbers in accidents.groupby("pipeline_id").indices.items():
        own = numbers[np.argsort(columns["km"][numbers], kind="stable")]
        km, frequency, length_km = columns["km"][own], columns["frequency_per_year"][own], lengths_km[str(name)]
        for people in ("public", "staff"):
            deaths, spreads = columns[f"{people}_deaths"][own], columns[f"{people}_spread"][own]
            if not deaths.any():
                continue
            start_km = max(min(worst_window(km, frequency * deaths, WINDOW_KM), length_km - WINDOW_KM), 0)
            stretches: list[tuple[str, str | None, float, float]] = [
                ("line", None, 0.0, length_km),
                ("worst_km", None, start_km, min(start_km + WINDOW_KM, length_km)),
            ]
            stretches += [("section", s.dangerous_section_id, s.from_km, s.to_km) for s in sections.get(str(name), [])]
            for kind, section_id, from_km, to_km in stretches:
                within = slice(*np.searchsorted(km, [from_km, to_km]))
                if (curve := fn_curve(deaths[within], frequency[within], spreads[within])).size:
                    where = {"pipeline_id": name, "kind": kind, "dangerous_section_id": section_id}
                    found.append(
                        where | {"from_km": from_km, "to_km": to_km, "people": people, "frequencies_per_year": curve}
                    )
    return found
