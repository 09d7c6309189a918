"""Accident rates: their terms, their causes along the route, and the matrix."""

import json
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pipeqra.models.frequency.accident_rate import yearly_probability
from pipeqra.models.risk.risk_matrix import CELLS, SEVERITIES
from pipeqra.report.figures.drawing import GREY, INK, RED, SERIES, legend_below, log_axis, number_axis, picture
from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.warehouse.codecs import rows

MOST_ROWS, MOST_CHARTS, MOST_CUT_SETS = 21, 2, 8
_COLOURS = (*SERIES, "#c9b037", GREY)


def gather(results: Results, words: Words) -> dict[str, Any]:
    sections = results.rows("frequency_sections")
    lines = [section for section in sections if not pd.isna(section.accidents_per_1000km_year)]
    spreads = (
        pd.DataFrame(lines).groupby("pipeline_id", sort=False)["accidents_per_1000km_year"].nunique()
        if lines
        else pd.Series()
    )
    names = {section.pipeline_id: section.line_name for section in lines}
    charted = list(spreads[spreads > 1].index[:MOST_CHARTS]) or list(spreads.index[:1])
    scored = set(results.table("section_scores")[["pipeline_id", "section"]].itertuples(index=False))
    worst = max((s for s in lines if (s.pipeline_id, s.section) in scored), key=lambda s: s.score, default=None)
    tables = {
        "sections": sections,
        **{name: results.rows(name) for name in ("seismic_maps", "earthquake_sections", "stress_cases")},
    }
    return {
        **{name: found[:MOST_ROWS] for name, found in tables.items()},
        "counts": {name: len(found) for name, found in tables.items()},
        "charts": [
            (
                names[name],
                picture(partial(_causes, causes=results.frame("frequency_causes", line=name), words=words), 3.1),
            )
            for name in charted
            if any(section.accidents_per_year for section in lines if section.pipeline_id == name)
        ],
        "statistics": list(
            {(s.counted_accidents, s.exposure_km_years): s for s in lines if s.rate_basis == "statistics"}.values()
        )[:MOST_ROWS],
        "confidence": results.parameter("frequency.confidence"),
        "probability": yearly_probability(sum(section.accidents_per_year for section in sections)),
        "scored": worst,
        "scores": results.rows("frequency_scores", line=worst.pipeline_id, section=worst.section, fluid=worst.fluid)
        if worst
        else [],
        "stress_charts": [
            (
                case.name,
                picture(partial(_densities, case=case, words=words), 2.6),
                picture(partial(_sweep, case=case, words=words), 2.4),
            )
            for case in tables["stress_cases"][:1]
        ],
        "trees": _trees(results),
        "bounds": sorted(results.parameter_list("matrix.frequency_bounds")),
        "cells": CELLS,
        "severities": SEVERITIES,
        "placed": Counter((section.band, section.severity) for section in sections),
    }


def _trees(results: Results) -> list[dict[str, Any]]:
    nodes = rows(results.table("input_fault_trees"))
    names = {(node.tree, node.node): node.name for node in nodes}
    trees: dict[str, dict[str, Any]] = {}
    for row in results.rows("cut_sets", most=MOST_CUT_SETS):
        top = next(node.name for node in nodes if node.tree == row.tree and node.is_top)
        tree = trees.setdefault(
            row.tree, {"name": top, "probability": row.top_probability, "count": row.cut_set_count, "cuts": []}
        )
        if isinstance(row.events, str):
            tree["cuts"].append(([names[row.tree, event] for event in json.loads(row.events)], row.probability))
    return list(trees.values())


def _causes(axes: Axes, causes: pd.DataFrame, words: Words) -> None:
    table = causes.pivot_table("accidents_per_1000km_year", ["from_km", "to_km"], "cause", fill_value=0)
    table = table[table.sum().sort_values(ascending=False, kind="stable").index]
    km = np.array(table.index.to_list()).ravel()
    colours = [_COLOURS[i % len(_COLOURS)] for i in range(len(table.columns))]
    layers = axes.stackplot(km, np.repeat(table.to_numpy().T, 2, axis=1), colors=colours, linewidth=0)
    axes.set(xlim=(km[0], km[-1]), axisbelow=True)
    number_axis(axes.xaxis, words("frequency.km"), words)
    number_axis(axes.yaxis, words("frequency.rate"), words)
    legend_below(axes, list(layers), [words.term("causes", cause) for cause in table.columns])


def _densities(axes: Axes, case: Any, words: Words) -> None:
    handles: list[Artist] = []
    for density, colour in ((case.stress_density, RED), (case.strength_density, INK)):
        handles += axes.plot(case.stress_mpa, density, color=colour)
        axes.fill_between(case.stress_mpa, density, color=colour, alpha=0.12, linewidth=0)
    axes.set_ylim(bottom=0)
    number_axis(axes.xaxis, words("frequency.stress_axis"), words)
    number_axis(axes.yaxis, words("frequency.density_axis"), words)
    legend_below(axes, handles, [words("frequency.stress"), words("frequency.strength")])


def _sweep(axes: Axes, case: Any, words: Words) -> None:
    least = 1e-16
    axes.semilogy(case.sweep_c, np.maximum(case.sweep_q, least / 10), "o-", color=INK, markersize=3)
    axes.semilogy(case.temperature_difference_c, max(case.failure_probability, least), "o", color=RED, clip_on=False)
    axes.set_ylim(min(max(min(case.sweep_q) / 10, least), 1e-7), 1)
    number_axis(axes.xaxis, words("frequency.difference_axis"), words)
    log_axis(axes.yaxis, words("frequency.probability_axis"), words)
