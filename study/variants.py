"""A study with some measures taken: new input rows for the lines that they touch."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from pipeqra.study.draft import Draft
from pipeqra.study.measures.reading import Offer
from pipeqra.study.messages.faults import StudyError
from pipeqra.study.messages.language import say
from pipeqra.study.network import Network
from pipeqra.study.pipes.lines import Lines
from pipeqra.study.pipes.measure import Measure

LINE_TABLES = (
    "input_pipelines",
    "input_sections",
    "input_valves",
    "input_stations",
    "input_stress",
    "input_scores",
    "input_score_changes",
    "input_measures",
)
"""The tables in which a variant's rows take the place of the base's."""


@dataclass(frozen=True)
class Variant:
    line_ids: frozenset[str]
    records: Mapping[str, list[dict[str, Any]]]

    def table(self, name: str, base: pd.DataFrame | None) -> pd.DataFrame:
        """One of LINE_TABLES, whole."""
        kept = [] if base is None else [base[~base["pipeline_id"].isin(self.line_ids)]]
        frames = [frame for frame in (*kept, pd.DataFrame(self.records.get(name, []))) if len(frame)]
        return pd.concat(frames) if frames else pd.DataFrame()


@dataclass(frozen=True)
class Planner:
    """Makes variants of a study that has been read."""

    lines: Lines
    network: Network
    draft: Draft
    catalogue: list[Offer]

    def variant(self, measures: Sequence[Measure], cuts_km: Mapping[str, Sequence[float]] | None = None) -> Variant:
        """Faults go to the draft. `cuts_km` ends sections at more points of some lines."""
        by_line: defaultdict[str, list[Measure]] = defaultdict(list, {name: [] for name in cuts_km or {}})
        measures = self.network.joined.spread(measures)
        for measure in measures:
            by_line[measure.pipeline_id].append(measure)
        records: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
        for name, own in by_line.items():
            for table, rows in self.network.records(self.lines.by_id[name], own, (cuts_km or {}).get(name, ())).items():
                records[table] += rows
        records["input_measures"] = [asdict(measure) for measure in measures]
        return Variant(frozenset(by_line), records)

    def checked_variant(
        self, measures: Sequence[Measure], cuts_km: Mapping[str, Sequence[float]] | None = None
    ) -> Variant:
        variant = self.variant(measures, cuts_km)
        if faults := list(self.draft.faults):
            self.draft.faults.clear()
            raise StudyError(faults)
        return variant

    def named_variant(self, name: str, measures: Sequence[Measure]) -> Variant:
        """A fault that only the measures bring about says so."""
        faults = self.draft.faults
        known, count = set(faults), len(faults)
        variant = self.variant(measures)
        faults[count:] = [
            replace(f, message=say("in variant {name}: {message}", name=name, message=f.message))
            for f in faults[count:]
            if f not in known
        ]
        return variant
