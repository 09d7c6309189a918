"""Potential risk against distance from the axis."""

import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pipeqra.report.figures.drawing import SERIES, legend_below, log_axis, number_axis, picture, shortened
from pipeqra.report.results import Results
from pipeqra.report.words import Words

MOST_CURVES, MOST_ROWS = 6, 15


def gather(results: Results, words: Words) -> dict[str, Any]:
    profiles = results.rows("risk_profiles")
    levels = sorted(set(results.parameter_list("risk.levels_per_year")), reverse=True)
    draw = partial(_draw, profiles=profiles[:MOST_CURVES], lowest=levels[-1], words=words)
    return {"profiles": profiles[:MOST_ROWS], "kinds": len(profiles), "levels": levels, "chart": picture(draw, 3.4)}


def _draw(axes: Axes, profiles: list[Any], lowest: float, words: Words) -> None:
    top = 10 ** math.ceil(math.log10(max(max(profile.risks) for profile in profiles)) + 0.01)
    bottom = min(lowest, top / 1e3)
    handles: list[Artist] = []
    for profile, colour in zip(profiles, SERIES, strict=False):
        handles += axes.semilogy(profile.distances_m, np.maximum(profile.risks, bottom / 1e3), color=colour)
    widest_m = max(np.asarray(p.distances_m)[np.asarray(p.risks) > bottom].max(initial=1) for p in profiles)
    axes.set(xlim=(0, 1.1 * widest_m), ylim=(bottom, top))
    number_axis(axes.xaxis, words("distance.x"), words)
    log_axis(axes.yaxis, words("distance.y"), words)
    legend_below(axes, handles, [shortened(profile.line_name) for profile in profiles])
