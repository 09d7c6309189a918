"""The stretches that break a code setback, and what each variant of measures does for them."""

import math
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pipeqra.report.figures.drawing import GREY, RED, SERIES, legend_below, log_axis, number_axis, picture, shortened
from pipeqra.report.results import Results
from pipeqra.report.words import Words

MOST_STRETCHES, MOST_MEASURES, MOST_CHARTS = 20, 40, 2


def gather(results: Results, words: Words) -> dict[str, Any] | None:
    rows = results.rows("measure_stretches")
    stretches = [list(own) for _, own in groupby(rows, lambda row: (row.pipeline_id, row.object_id, row.from_km))]
    variants, measures = results.rows("measure_variants"), results.rows("measures")
    if not stretches and not measures:
        return None
    charted = [own for own in stretches if own[0].object_kind == "place" and max(own[0].risks_per_year) > 0]
    return {
        "stretches": stretches[:MOST_STRETCHES],
        "stretch_count": len(stretches),
        "variants": variants if measures else [],
        "measures": measures[:MOST_MEASURES],
        "measure_count": len(measures),
        "years": results.parameter("measures.service_years"),
        "charts": [
            (own[0], picture(partial(_draw, variants=own, words=words), 3.4))
            for own in charted[: MOST_CHARTS * bool(measures)]
        ],
    }


def _draw(axes: Axes, variants: list[Any], words: Words) -> None:
    base = variants[0]
    top = 10 ** math.ceil(math.log10(max(max(base.risks_per_year), base.limit_value)) + 0.01)
    bottom = min(top / 1e3, base.limit_value / 10)
    handles: list[Artist] = []
    labels = [shortened(words.term("variants", row.variant)) for row in variants]
    for number, row in enumerate(variants):
        handles += axes.semilogy(
            row.distances_m, np.maximum(row.risks_per_year, bottom / 10), color=SERIES[number % len(SERIES)]
        )
    handles += [
        axes.axhline(base.limit_value, color=RED, linestyle="--"),
        axes.axvline(base.distance_m, color="black", linestyle=":"),
    ]
    handles.append(axes.axvline(base.required_m, color=GREY, linestyle="-."))
    labels += [words("measures.limit"), words("measures.actual"), words("measures.required")]
    axes.set(xlim=(0, 1.2 * max(base.required_m, np.nan_to_num(base.safe_distance_m))), ylim=(bottom, top))
    number_axis(axes.xaxis, words("distance.x"), words)
    log_axis(axes.yaxis, words("distance.y"), words)
    legend_below(axes, handles, labels)
