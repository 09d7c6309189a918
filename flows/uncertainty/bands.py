"""From the outcomes of trials to the ranking of the constants, and to the bands of risks and verdicts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pipeqra.flows.uncertainty.trials import KEYS, NETWORK, Outcome
from pipeqra.models.quantities import Array
from pipeqra.study.parameters.uncertainty import Range

WORST_PLACES = 5
BAND = (0.05, 0.5, 0.95)


def worst_of(base: Outcome) -> list[tuple[str, str]]:
    exposed = [key for key, risk in base.risks.items() if key != NETWORK and risk > 0]
    return sorted(exposed, key=lambda key: (-base.risks[key], key))[:WORST_PLACES]


def corrected(samples: Array, fine: Array, coarse: Array) -> Array:
    """Take the error of the coarse steps, which is known at the base, out of a row of samples for each figure.

    It is a factor below the base and a term above it, so that an error in a far tail is never magnified.
    """
    share = np.divide(samples, coarse[:, None], out=np.ones(samples.shape), where=coarse[:, None] > 0)
    return np.asarray(samples + (fine - coarse)[:, None] * np.minimum(share, 1))


def sensitivities(base: Outcome, coarse: Outcome, ranges: Sequence[Range], ends: Sequence[Outcome]) -> pd.DataFrame:
    """`ends` has each range's low end and then its high end. A ratio is the mean over the worst places."""

    def ratio(outcome: Outcome, keys: list[tuple[str, str]]) -> float:
        return float(np.mean([outcome.risks[key] / coarse.risks[key] for key in keys if coarse.risks[key]] or [1.0]))

    rows: list[dict[str, Any]] = []
    for own, low, high in zip(ranges, ends[::2], ends[1::2], strict=True):
        row = {"parameter": own.parameter.name, "low_value": own.low, "high_value": own.high, "range_grade": own.grade}
        for prefix, keys in (("", worst_of(base)), ("collective_", [NETWORK])):
            row |= {f"{prefix}low_ratio": ratio(low, keys), f"{prefix}high_ratio": ratio(high, keys)}
        rows.append(row | {"is_factor": isinstance(own.parameter.value, tuple)})

    def swings(row: dict[str, Any]) -> list[float]:
        return [-np.ptp([1, row[f"{p}low_ratio"], row[f"{p}high_ratio"]]).round(9) for p in ("", "collective_")]

    return pd.DataFrame(sorted(rows, key=swings)).assign(rank=np.arange(len(rows)) + 1)


def risk_bands(base: Outcome, coarse: Outcome, samples: Sequence[Outcome]) -> pd.DataFrame:
    keys, worst = list(base.risks), set(worst_of(base))
    risks = np.array([[outcome.risks[key] for outcome in (base, coarse, *samples)] for key in keys])
    low, median, high = np.quantile(corrected(risks[:, 2:], risks[:, 0], risks[:, 1]), BAND, axis=1)
    return pd.DataFrame(keys, columns=KEYS[:2]).assign(
        risk_per_year=list(base.risks.values()),
        low_per_year=low,
        median_per_year=median,
        high_per_year=high,
        is_worst=[key in worst for key in keys],
        samples=len(samples),
    )


def verdict_bands(base: Outcome, coarse: Outcome, samples: Sequence[Outcome]) -> pd.DataFrame:
    """A verdict flips if its band reaches to the other side of its limit."""
    columns = [_as_in(base, outcome) for outcome in (base, coarse, *samples)]
    ratios = pd.concat(columns, axis=1, ignore_index=True).fillna(0.0)
    own = ratios[0].to_numpy()
    sampled = corrected(ratios.to_numpy()[:, 2:], own, ratios[1].to_numpy())
    low, _, high = np.quantile(sampled, BAND, axis=1)
    return ratios.index.to_frame(index=False).assign(
        ratio=own,
        low_ratio=low,
        high_ratio=high,
        exceeded_share=(sampled > 1).mean(axis=1),
        flips=np.where(own > 1, low <= 1, high > 1),
    )


def _as_in(base: Outcome, outcome: Outcome) -> "pd.Series[float]":
    """Each verdict's ratio, under the base's names.

    Dangerous sections grow, join and are renumbered with the zones. Each of the base's takes the worst of those that
    overlap it, and one that overlaps none goes under its line's name.
    """
    is_section = outcome.verdicts["subject_kind"] == "dangerous_section"
    sections = outcome.verdicts[is_section]
    pairs = sections.merge(
        base.verdicts, on=["subject_kind", "pipeline_id", "kind", "criterion"], suffixes=("_own", "")
    )
    pairs = pairs.query("from_km < to_km_own and from_km_own < to_km").assign(ratio=lambda x: x["ratio_own"])
    is_known = pd.MultiIndex.from_frame(sections[KEYS[1:]]).isin(
        list(zip(pairs["subject_id_own"], pairs["criterion"], strict=True))
    )
    new = sections[~is_known].assign(subject_kind="pipeline", subject_id=lambda x: x["pipeline_id"])
    named = pd.concat([frame[[*KEYS, "ratio"]] for frame in (outcome.verdicts[~is_section], pairs, new)])
    return named.groupby(KEYS)["ratio"].max()
