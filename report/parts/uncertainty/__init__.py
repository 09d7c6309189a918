"""What `run --sensitivity` found: the constants that matter, the bands of risk, and the verdicts that may flip."""

import textwrap
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from pipeqra.report.figures.drawing import SERIES, legend_below, number_axis, picture
from pipeqra.report.results import Results
from pipeqra.report.words import Words

MOST_BARS, MOST_VERDICTS = 10, 30
LEAST_SWING = 0.005


def gather(results: Results, words: Words) -> dict[str, Any] | None:
    ranked, bands = results.rows("sensitivities"), results.rows("risk_bands")
    if not ranked:
        return None
    flips = results.rows("flipping_verdicts")
    moving = [row for row in ranked if row.swing >= LEAST_SWING][:MOST_BARS]
    return {
        "ranked": ranked,
        "bands": bands,
        "flips": flips[:MOST_VERDICTS],
        "flip_count": len(flips),
        "chart": moving and picture(partial(_draw, ranked=moving, words=words), 1.2 + 0.36 * len(moving)),
    }


def _draw(axes: Axes, ranked: list[Any], words: Words) -> None:
    colours = {"low": SERIES[0], "high": SERIES[1]}
    for place, row in enumerate(ranked):
        changes = {end: 100 * (getattr(row, f"{end}_ratio") - 1) for end in colours}
        # Both ends may move the risk the same way, so the shorter bar goes on top.
        for end in sorted(changes, key=lambda end: -abs(changes[end])):
            axes.barh(place, changes[end], 0.6, color=colours[end], zorder=2)
    titles = [textwrap.fill(getattr(row, f"title_{words.language}"), 48) for row in ranked]
    axes.set_yticks(range(len(ranked)), titles)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.axvline(0, color="black", linewidth=0.8)
    number_axis(axes.xaxis, words("uncertainty.x"), words)
    legend_below(axes, [Patch(color=c) for c in colours.values()], [words(f"uncertainty.{end}") for end in colours])
