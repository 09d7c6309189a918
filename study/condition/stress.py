"""The stretches whose walls are checked against measured pressures, and the samples that they use."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np

from pipeqra.study.draft import Draft
from pipeqra.study.messages.faults import Fault, suggestion
from pipeqra.study.messages.language import either, say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.pipes.lines import Line, Lines
from pipeqra.study.pipes.whole import Pipe

FEWEST_VALUES = 10
ADJOINING_KM = 0.051


class StressCases:
    def __init__(self, tables: dict[str, Table], lines: Lines, draft: Draft) -> None:
        self._draft = draft
        self._rows = lines.rows_by_line(tables["stress"], "from_km", "to_km")
        samples = {
            "series": self._samples(tables["pressures"], "pressure_mpa", ("series", "pipeline_id")),
            "steel": self._samples(tables["strengths"], "yield_mpa", ("steel",)),
        }
        self._pressures = samples["series"]
        used = set()
        for name, rows in self._rows.items():
            for before, row in pairwise(rows):
                if row.values["from_km"] < before.values["to_km"]:
                    draft.faults.append(row.fault("from_km", say("overlaps row {number}", number=before.number)))
            for row in rows:
                row.values.setdefault("series", name)
                given = row.values.keys() | row.refused
                if given & {"yield_mean_mpa", "yield_sd_mpa", "steel"} not in (
                    {"yield_mean_mpa", "yield_sd_mpa"},
                    {"steel"},
                ):
                    draft.faults.append(
                        row.fault("yield_mean_mpa", say("expected this and yield_sd_mpa, or else a steel"))
                    )
                used |= {
                    (kind, row.values[kind])
                    for kind in samples
                    if kind in row.values and self._has(row, kind, samples[kind])
                }
        for kind, name in sorted(used):
            values, counts = np.unique(samples[kind][name], return_counts=True)
            draft.records["input_samples"].append(
                {"kind": kind, "name": name, "values_mpa": values, "counts": counts * 1.0}
            )
        for name in sorted(samples["series"].keys() - {name for kind, name in used if kind == "series"}):
            draft.notices.append(notice("unused_series", name))

    def join(self, pipes: Mapping[str, Pipe]) -> None:
        """Like stretches that adjoin, also across a joint, are one: they share one probability."""
        for pipe in dict.fromkeys(pipes[name] for name, rows in self._rows.items() if rows):
            placed = [
                (sorted(part.pipe_km(row.values[end]) for end in ("from_km", "to_km")), row)
                for part in pipe.parts
                for row in self._rows[part.pipeline_id]
            ]
            runs: list[list[Row]] = []
            end_km = -np.inf
            for (low_km, high_km), row in sorted(placed, key=lambda pair: pair[0]):
                if low_km > end_km + ADJOINING_KM or self._case(row) != self._case(runs[-1][-1]):
                    runs.append([])
                runs[-1].append(row)
                end_km = high_km
            for run in runs:
                whole_km = sum(row.values["to_km"] - row.values["from_km"] for row in run)
                for row in run:
                    row.values["whole_km"] = whole_km

    def _case(self, row: Row) -> dict[str, Any]:
        own = {
            key: value for key, value in row.values.items() if key not in ("pipeline_id", "from_km", "to_km", "name")
        }
        return own | {"series": self._pressures.get(own["series"])}

    def cuts_km(self, line: Line) -> list[float]:
        return [row.values[end] for row in self._rows[line.id] for end in ("from_km", "to_km")]

    def records(self, line: Line, sections: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The weakest section of a stretch stands for it."""
        records = []
        for row in self._rows[line.id]:
            values, subject = row.values, line.point_name(row.values["from_km"])
            within = [s for s in sections if values["from_km"] < (s["from_km"] + s["to_km"]) / 2 < values["to_km"]]
            if row.refused or not within:
                continue
            weakest = max(within, key=lambda s: s.get("pressure_factor", 1) * s["diameter_mm"] / s["wall_mm"])
            if values.get("defect_depth_mm", 0) >= weakest["wall_mm"]:
                self._draft.faults.append(
                    row.fault(
                        "defect_depth_mm",
                        say("expected less than the wall, {wall_mm:g} mm", wall_mm=weakest["wall_mm"]),
                    )
                )
            if len({"defect_depth_mm", "defect_length_mm"} & values.keys()) == 1:
                self._draft.faults.append(row.fault("defect_length_mm", say("a defect needs its depth and its length")))
            record = {"name": subject, "defect_depth_mm": 0.0, "defect_length_mm": 0.0, "adds_to_rate": False} | values
            if "concentration" not in values:
                record["concentration"] = self._draft.filled("stress", subject, "concentration", 1.0, "method")
            record |= {name: weakest.get(name, 1.0) for name in ("diameter_mm", "wall_mm", "pressure_factor")}
            records.append(record | {"source_file": row.file, "source_row": row.number})
        return records

    def _samples(self, table: Table, column: str, keys: tuple[str, ...]) -> dict[str, list[float]]:
        """A blank reading is a gap in the record, and is passed over."""
        names = zip(*(table.columns[key] for key in keys if key in table.columns), strict=True)
        samples: defaultdict[str, list[float]] = defaultdict(list)
        for value, own in zip_longest(table.columns.get(column, []), names):
            if value is not None:
                samples[next(filter(None, own or ()), "")].append(value)
        if "" in samples:
            self._draft.faults.append(
                Fault(table.file, None, keys[0], say("every value needs its {names}", names=either(keys)))
            )
        return dict(samples)

    def _has(self, row: Row, kind: str, samples: dict[str, list[float]]) -> bool:
        name, table = row.values[kind], "pressures" if kind == "series" else "strengths"
        if name not in samples:
            self._draft.faults.append(
                row.fault(
                    kind,
                    say(
                        "the table {table} has no {kind} {name!r}{hint}",
                        table=table,
                        kind=kind,
                        name=name,
                        hint=suggestion(name, samples),
                    ),
                )
            )
        elif len(samples[name]) < FEWEST_VALUES:
            self._draft.faults.append(
                row.fault(
                    kind,
                    say(
                        "{name!r} has {count} values; expected {fewest_values} or more",
                        name=name,
                        count=len(samples[name]),
                        fewest_values=FEWEST_VALUES,
                    ),
                )
            )
        return name in samples
