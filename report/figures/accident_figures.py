"""Figures of one accident: its event tree, its effects against distance, and the plan of its zones."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pipeqra.models.footprints.intensity import FATAL_FLUX, HEAT_FLUX, LEAST
from pipeqra.models.geometry.geodesy import LocalPlane
from pipeqra.report.figures.accident import LETHALITY, POOL, Accident, Zone, in_degrees
from pipeqra.report.figures.drawing import GREY, INK, RED, SERIES, Picture, legend_below, number_axis, picture
from pipeqra.report.figures.ground import Ground
from pipeqra.report.figures.maps import POOL_STYLE, Sheet, draw_shape, rings
from pipeqra.report.words import Words

ZONE_ASPECT, ZONE_HEIGHT_IN = 0.8, 6.3
_GAS_PATHS = {
    "C11": ("ignition", "crater", "calm"),
    "C12": ("ignition", "crater", "right"),
    "C13": ("ignition", "crater", "left"),
    "C21": ("ignition", "jets"),
    "C31": ("no_ignition", "crater"),
    "C41": ("no_ignition", "jets"),
}
_SPILL_PATHS = {
    "pool_fire": ("at_once",),
    "flash_fire": ("not_at_once", "later", "no_blast"),
    "explosion": ("not_at_once", "later", "blast"),
    "spill": ("not_at_once", "never"),
}
_FILLS = ("#f9efb9", "#f6d27a", "#f3a94e", "#e8702f", "#c62f26")
_LINES = {HEAT_FLUX: ("#b35900", "#7a1fa2", "#1a0505"), "overpressure_kpa": ("#1f6fb5",), FATAL_FLUX: ("#000000",)}
_DASHES = ("--", "-.", ":")


class Leaf(NamedTuple):
    path: tuple[str, ...]
    name: str
    probability: float


def event_tree(scenarios: Sequence[Any], words: Words) -> Picture:
    """Of one segment's rows of `scenarios`. A branch's probability is that of its leaves over that of its stem."""
    leaves = []
    for row in (row for row in scenarios if row.probability > 0):
        hole, _, outcome = row.scenario.rpartition(".")
        branches = tuple(words.term("branches", step) for step in (_SPILL_PATHS if hole else _GAS_PATHS)[outcome])
        if hole:
            name = words.term("outcomes", outcome)
            leaves.append(Leaf((words.term("holes", hole), *branches), name, row.probability))
        else:
            leaves.append(Leaf(branches, words.scenario(outcome), row.probability))
    return picture(partial(_draw_tree, leaves=leaves, words=words), 0.3 + 0.3 * len(leaves))


def _draw_tree(axes: Axes, leaves: list[Leaf], words: Words) -> None:
    end = max(len(leaf.path) for leaf in leaves)
    widths = [max(len(leaf.path[i]) for leaf in leaves if len(leaf.path) > i) + 3 for i in range(end)]
    x = np.r_[0, np.cumsum(widths)]

    def branch(own: list[tuple[int, Leaf]], depth: int) -> float:
        """Draws what grows from a node, and returns its height."""
        if len(own[0][1].path) == depth:
            [(number, leaf)] = own
            y = float(number)
            axes.plot(x[[depth, end]], [y, y], color=INK, linewidth=0.9)
            axes.text(x[end] + 0.7, y, f"{leaf.name}: {words.number(leaf.probability)}", va="center", fontsize=7)
            return y
        heights, total = [], sum(leaf.probability for _, leaf in own)
        for label, grouped in groupby(own, lambda pair: pair[1].path[depth]):
            twig = list(grouped)
            heights.append(y := branch(twig, depth + 1))
            axes.plot(x[[depth, depth + 1]], [y, y], color=INK, linewidth=0.9)
            share = words.number(sum(leaf.probability for _, leaf in twig) / total)
            axes.text(x[depth] + 0.7, y - 0.06, label, va="bottom", fontsize=6.5)
            axes.text(x[depth] + 0.7, y + 0.08, share, va="top", fontsize=6.5, color=RED)
        axes.plot(x[[depth, depth]], [heights[0], heights[-1]], color=INK, linewidth=0.9)
        return (heights[0] + heights[-1]) / 2

    root = branch(list(enumerate(leaves)), 0)
    axes.plot([-2, 0], [root, root], "o-", color=INK, linewidth=0.9, markevery=[0], markersize=4)
    axes.set(xlim=(-3, x[end] + max(len(leaf.name) for leaf in leaves) + 12), ylim=(len(leaves) - 0.4, -0.7))
    axes.set_axis_off()


def effect_curves(accidents: dict[str, Accident], words: Words) -> Picture | None:
    """Heat flux and lethality across the line, on the worse side. C13 is C12's mirror image, and is not repeated."""
    shown = {name: found for name, found in accidents.items() if name != "C13" and LETHALITY in found.blends}
    return picture(partial(_draw_curves, accidents=shown, words=words), 4.3, panels=2) if shown else None


def _draw_curves(top: Axes, bottom: Axes, accidents: dict[str, Accident], words: Words) -> None:
    widest_m = max(own.half_m(e)[1] for own in accidents.values() for e in (LETHALITY, HEAT_FLUX) if e in own.blends)
    across_m, least = np.geomspace(widest_m / 1e4, widest_m, 1500), LEAST[HEAT_FLUX] / 1e3
    handles: list[Artist] = []
    end_m = across_m[0]
    for (name, accident), colour in zip(accidents.items(), SERIES, strict=False):
        for axes, effect, scale, floor in ((top, HEAT_FLUX, 1, least), (bottom, LETHALITY, 100, 0.1)):
            if effect in accident.blends and not (effect == HEAT_FLUX and name.endswith(("flash_fire", "explosion"))):
                values = scale * np.maximum(*(accident.at(effect, np.zeros(1), s * across_m) for s in (1, -1)))
                end_m = max(end_m, across_m[values >= floor].max(initial=0))
                [line] = axes.plot(across_m, np.where((values >= floor) | (axes is bottom), values, np.nan), c=colour)
        handles.append(line)
    top.set_ylim(0, 1.05 * max(top.get_ylim()[1], least))
    top.xaxis.grid(True)
    bottom.set(xlim=(0, 1.05 * end_m), ylim=(0, 104))
    number_axis(top.yaxis, words("accident.flux_axis"), words)
    number_axis(bottom.yaxis, words("accident.lethality_axis"), words)
    number_axis(bottom.xaxis, words("accident.distance_axis"), words)
    legend_below(bottom, handles, [words.scenario_title(name) for name in accidents])


def zone_plan(ground: Ground, key: Any, zones: Sequence[Zone], words: Words) -> Picture:
    """Of a row of `key_scenarios`. Of the air wave, the fragments and the gas, only the widest zone is drawn."""
    styled: list[tuple[str, Any, dict[str, Any]]] = []
    for number, (effect, grouped) in enumerate(groupby(zones, lambda zone: zone.effect)):
        own = list(grouped)
        if effect == POOL:
            styled.append((words("oil.pool"), own[0].shape, POOL_STYLE))
        elif effect == LETHALITY:
            fills = np.linspace(0, len(_FILLS) - 1, len(own)).round().astype(int)
            for zone, ring, fill in zip(own, rings([zone.shape for zone in own]), fills, strict=True):
                style = {"facecolor": _FILLS[fill], "edgecolor": GREY, "zorder": 1, "linewidth": 0.4}
                styled.append((words.effect(effect, zone.level), ring, style))
        else:
            own = own if effect == HEAT_FLUX else [max(own, key=lambda zone: zone.shape.area)]
            for zone, colour in zip(own, _LINES.get(effect, (("#0b7a6b", "#55701c")[number % 2],)), strict=False):
                style = {"facecolor": "none", "edgecolor": colour, "linestyle": _DASHES[number % 3], "linewidth": 1.0}
                styled.append((words.effect(effect, zone.level), zone.shape, style))
    route = ground.routes[key.pipeline_id]
    plane = LocalPlane(*route.degrees_at(np.array([key.km * 1e3]))[0])
    shapes = [shapely.transform(in_degrees(shape, route, key.km), plane.from_degrees) for _, shape, _ in styled]
    east_m, north_m = np.abs(shapely.get_coordinates(shapes)).max(axis=0, initial=10)
    half_m = 1.2 * max(north_m, east_m * ZONE_ASPECT)

    def theme(axes: Axes) -> dict[str, Artist]:
        legend = {name: draw_shape(axes, shape, style) for (name, _, style), shape in zip(styled, shapes, strict=True)}
        [legend[words("accident.point")]] = axes.plot(0, 0, "*", color="black", mec="white", markersize=10, zorder=6)
        return legend

    return ground.plan(Sheet(plane, (half_m / ZONE_ASPECT, half_m)), theme, words, ZONE_HEIGHT_IN)
