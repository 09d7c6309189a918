"""The score of each factor on a section."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeqra.models.frequency.accident_rate import ScoreRules, factor_scores
from pipeqra.models.quantities import Array
from pipeqra.study.measures.effects import TOTAL
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.rows.condition import InputFactor, InputScoreChange
from pipeqra.tasks.rows.lines import InputSection

THIRD_PARTIES = "third_parties"
"""The cause that a casing removes."""


@dataclass(frozen=True)
class Condition:
    scores: Array
    origins: list[str]


class Scheme:
    """One fluid's rows of `input_factors`."""

    def __init__(self, factors: list[InputFactor], mean_score: float, values: Values) -> None:
        self.factors, self.mean_score = factors, mean_score
        weights = np.array([factor.cause_weight * factor.weight for factor in factors])
        self.weights: Array = weights / weights.sum()
        names = ("safe_cover_m", "cover_slope", "shallow_cover_m", "shallow_factor", "safe_wall_ratio")
        rules = ScoreRules(*(values.number(f"scores.{name}") for name in names))
        self._rules: dict[str, Callable[[float], float]] = {
            "cover": rules.cover,
            "wall": rules.wall,
            "wall_change": lambda ratio: mean_score * rules.wall(ratio) / rules.wall(1),
        }

    def condition(self, section: InputSection, given: dict[str, float], changes: list[InputScoreChange]) -> Condition:
        """A score that is given outranks one from the casing, the cover or the wall. `changes` are a measure's."""
        cover_m = np.nan if section.laying == "above_ground" else section.cover_m
        measured = {"cover": cover_m, "wall": section.wall_ratio, "wall_change": section.wall_ratio}
        known, origins = [], []
        for factor in self.factors:
            if factor.factor in given:
                score, origin = given[factor.factor], "given"
            elif factor.cause == THIRD_PARTIES and section.casing:
                score, origin = 0.0, "casing"
            elif not pd.isna(measured.get(factor.rule, np.nan)):
                score, origin = self._rules[factor.rule](measured[factor.rule]), factor.rule.removesuffix("_change")
            else:
                score, origin = np.nan, "mean" if pd.isna(section.score) else "total"
            known.append(score)
            origins.append(origin)
        scores = factor_scores(
            self.weights, np.array(known), self.mean_score, None if pd.isna(section.score) else section.score
        )
        # A stated score goes last, so that it stands as stated.
        for change in sorted(changes, key=lambda c: (c.subject == TOTAL, c.subject not in (*self._rules, "casing"))):
            if change.subject == TOTAL:
                scores, origins = (
                    factor_scores(self.weights, scores, self.mean_score, change.after),
                    ["measure"] * len(origins),
                )
            for i, factor in enumerate(self.factors):
                if (score := self._changed(factor, scores[i], origins[i], change)) != scores[i]:
                    scores[i], origins[i] = score, "measure"
        return Condition(scores, origins)

    def _changed(self, factor: InputFactor, score: float, origin: str, change: InputScoreChange) -> float:
        """Cover or a wall scores as if it were stated. A score given for the present pipe falls as its rule does."""
        if change.subject == factor.factor:
            return float(change.after)
        if change.subject == "casing" and factor.cause == THIRD_PARTIES:
            return 0.0
        if change.subject in self._rules and factor.rule in (change.subject, f"{change.subject}_change"):
            before, after = map(self._rules[factor.rule], (change.before, change.after))
            return after if origin == "mean" else max(score - (before - after), 0.0)
        return score
