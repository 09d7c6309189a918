"""Stored spans of footprints, as the models take them."""

from collections.abc import Mapping, Sequence

from pipeqra.models.footprints.exposure import Span, Spans
from pipeqra.models.footprints.footprint import Footprint
from pipeqra.tasks.rows.results import FootprintSpan


def decode_spans(rows: Sequence[FootprintSpan], footprints: Mapping[str, Footprint]) -> Spans:
    """Of rows of `footprint_spans` or `intensity_spans`."""
    return Spans(
        [
            Span(
                row.scenario,
                row.from_km * 1e3,
                row.to_km * 1e3,
                footprints[row.footprint_id],
                row.from_weight,
                row.to_weight,
                getattr(row, "duration_s", 0.0),
            )
            for row in rows
        ]
    )
