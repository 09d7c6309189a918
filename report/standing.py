"""The verdict on a run or on one of its lines, with all that must stand beside it."""

from dataclasses import dataclass
from typing import Any

from pipeqra.report.results import Results


@dataclass(frozen=True)
class Standing:
    """`counts` is the row of standing.sql. `unjudged` names what was left aside, which changes no verdict."""

    is_exceeded: bool
    has_nobody: bool
    skipped: list[str]
    uncovered: list[Any]
    counts: Any
    unjudged: list[str]
    setbacks: list[Any]
    close_calls: list[Any]

    @classmethod
    def of(cls, results: Results) -> "Standing":
        [counts] = results.rows("standing")
        # People beside other lines say nothing of this one, and a run of format 1 did not look beyond the reach.
        needs_a_place = not counts.is_stated or (
            results.pipeline_id is not None and counts.all_lines > 1 and not counts.has_coverage
        )
        aside = {
            "fire_law": counts.lacks_fire_law,
            "water": counts.has_oil and not counts.has_waters,
            "social": counts.places and not counts.peopled_places,
            "coverage": not counts.has_coverage,
        }
        return cls(
            any(row.exceeded for row in results.rows("criteria")),
            bool(counts.has_nobody or (needs_a_place and not counts.named_places)),
            [row.subject_id for row in results.rows("skipped_lines")],
            results.rows("uncovered"),
            counts,
            [name for name, is_aside in aside.items() if is_aside],
            results.rows("broken_setbacks"),
            results.rows("close_calls"),
        )

    @property
    def verdict(self) -> str:
        """As in the table `study_verdict`."""
        if self.is_exceeded:
            return "not_acceptable"
        return "incomplete" if self.has_nobody or self.skipped or self.uncovered else "acceptable"

    @property
    def phrase(self) -> str:
        """The key of its wording."""
        incomplete = "unjudged" if self.has_nobody else "met_in_part"
        return {"acceptable": "met", "not_acceptable": "exceeded"}.get(self.verdict, incomplete)

    @property
    def uncovered_km(self) -> float:
        return float(sum(row.to_km - row.from_km for row in self.uncovered))
