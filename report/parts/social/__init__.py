"""Social risk: the F/N curves, and the dangerous sections by rank."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pipeqra.models.quantities import Array
from pipeqra.models.risk.societal import fn_curve, fn_limit
from pipeqra.report.figures.drawing import GREY, INK, RED, SERIES, legend_below, log_axis, picture, shortened
from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.study.pipes.lines import NETWORK

MOST_ROWS = 25


def gather(results: Results, words: Words) -> dict[str, Any]:
    sections = results.rows("ranked_sections")
    whole = results.frame("fn_curve", scope=results.pipeline_id or NETWORK)["frequency_per_year"].to_numpy()
    judged = sorted((row for row in sections if not pd.isna(row.ratio)), key=lambda row: -row.ratio)
    curves = [(words("social.whole_line" if results.pipeline_id else "social.whole_network"), whole, GREY)]
    for row, colour in zip(results.rows("worst_kilometres"), SERIES[1:], strict=False):
        named = {
            "people": words.term("people", row.people),
            "line": shortened(row.line_name, 30),
            "km": words.fixed(row.from_km, 1),
        }
        curves.append((words("social.kilometre", **named), np.asarray(row.frequencies_per_year), colour))
    limit = None
    for worst in judged[:1]:
        people = worst.criterion.rpartition("_")[2]
        accidents = results.frame("section_accidents", section=worst.dangerous_section_id)
        own = fn_curve(*accidents[[f"{people}_deaths", "frequency_per_year", f"{people}_spread"]].to_numpy(float).T)
        ends = {"from_km": words.fixed(worst.from_km, 1), "to_km": words.fixed(worst.to_km, 1)}
        key = "social.worst_tank" if worst.is_tank else "social.worst"
        curves.append((words(key, line=shortened(worst.line_name, 30), **ends), own, INK))
        if worst.criterion.startswith("fire_"):
            deaths, line = np.array([float(worst.deaths)]), np.array([worst.limit_value])
        else:
            deaths, exponent = np.array([1.0, 10 * whole.size]), results.parameter("criteria.social_exponent")
            line = fn_limit(deaths, results.parameter(worst.limit_parameter), exponent)
        limit = (words("social.limit", people=words.term("people", people)), deaths, line)
    return {
        "chart": picture(partial(_draw, curves=curves, limit=limit, words=words), 3.7) if whole.size else None,
        "sections": sections[:MOST_ROWS],
        "count": len(sections),
        "judged": judged[:MOST_ROWS],
        "judged_count": len(judged),
    }


def _draw(
    axes: Axes, curves: list[tuple[str, Array, str]], limit: tuple[str, Array, Array] | None, words: Words
) -> None:
    right = 10 ** math.ceil(math.log10(max(curve.size for _, curve, _ in curves) + 10))
    top = 10 ** math.ceil(math.log10(max(curves[0][1][0], limit[2][0] if limit else 0)) + 0.01)
    bottom = max(10 ** math.floor(math.log10(min(curve[-1] for _, curve, _ in curves)) - 0.3), top / 1e10)
    bottom = min(bottom, 10 ** math.floor(math.log10(curves[-1][1][0]) - 1))
    bottom = min(bottom, limit[2][0] / 10) if limit else bottom
    handles: list[Artist] = []
    labels = [label for label, _, _ in curves]
    for _, curve, colour in curves:
        deaths, frequency = np.r_[1 : curve.size + 2], np.r_[curve, bottom / 10]
        handles += axes.loglog(deaths, frequency, drawstyle="steps-post", color=colour)
    if limit:
        handles += axes.loglog(
            *limit[1:],
            color=RED,
            linestyle="--",
            marker="" if limit[1].size > 1 else "_",
            markersize=14,
            markeredgewidth=2,
        )
        labels.append(limit[0])
    axes.set(xlim=(1, right), ylim=(bottom, top))
    log_axis(axes.xaxis, words("social.x"), words, is_count=True)
    log_axis(axes.yaxis, words("social.y"), words)
    legend_below(axes, handles, labels, columns=1)
