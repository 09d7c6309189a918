"""The lines by rank, and the expected damage."""

from functools import partial
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes

from pipeqra.report.figures.drawing import INK, number_axis, picture
from pipeqra.report.results import Results
from pipeqra.report.words import Words

MOST_ROWS = 30


def gather(results: Results, words: Words) -> dict[str, Any]:
    lines, items = results.rows("ranked_lines"), results.rows("damage_items")
    scenarios, objects = results.rows("key_scenarios"), results.rows("object_damage")
    damage = {part: list(own) for part, own in groupby(items, lambda item: item.part)}
    sums = {part: sum(item.rub_per_year for item in own) for part, own in damage.items()}
    return {
        "chart": picture(partial(_draw, sums=sums, words=words), 2.0) if any(sums.values()) else None,
        "lines": lines[:MOST_ROWS],
        "count": len(lines),
        "damage": damage,
        "scenarios": scenarios[:MOST_ROWS],
        "scenario_count": len(scenarios),
        "objects": objects[:MOST_ROWS],
        "object_count": len(objects),
        "total_rub": sum(item.rub_per_year for item in items),
        "price_year": round(results.parameter("damage.price_year")),
    }


def _draw(axes: Axes, sums: dict[str, float], words: Words) -> None:
    thousands = [rub / 1e3 for rub in sums.values()]
    bars = axes.barh([words.term("damage_parts", part) for part in sums], thousands, color=INK, height=0.6)
    shares = [words("common.percent", value=words.fixed(100 * own / sum(thousands), 1)) for own in thousands]
    axes.bar_label(bars, shares, padding=3)
    axes.set(xlim=(0, 1.15 * max(thousands)), axisbelow=True)
    axes.invert_yaxis()
    number_axis(axes.xaxis, words.each("lines.damage_heads")[1], words)
