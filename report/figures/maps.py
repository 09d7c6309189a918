"""Maps: the whole network, and true-scale plans with contours of potential risk."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from shapely.geometry.base import BaseGeometry
from shapely.plotting import patch_from_polygon

from pipeqra.models.geometry.geodesy import LocalPlane, Route, earth_centred_m, to_degrees
from pipeqra.models.quantities import Array
from pipeqra.models.risk.risk_field import RiskField
from pipeqra.report.figures.backdrop import Raster, draw_backdrop
from pipeqra.report.figures.drawing import GREEN, GREY, INK, RED, legend_below, shortened
from pipeqra.report.figures.labels import BACKING, Labels
from pipeqra.report.words import Words
from pipeqra.study.notation.coordinates import Coordinates
from pipeqra.study.schema import NOMINAL_M

MAP_HEIGHT_IN = 4.2
POOL_STYLE = {"facecolor": "#8a7060", "edgecolor": "#3a2a20", "zorder": 2}
PLAN_ASPECT = 0.56
PLAN_COLUMNS = 420
BANDS = ("#c62f26", "#ee7d33", "#f6c04e", "#e9e58e", "#cfe6c2", "#dcecf2")
MOST_LABELS, MOST_TRIES = 60, 20
STYLES: dict[str, dict[str, Any]] = {
    "place": {"facecolor": "#5b6b8c33", "edgecolor": "#42506e"},
    "tank": {"facecolor": "black", "edgecolor": "black", "marker": "s"},
    "forest": {"facecolor": "none", "edgecolor": "#2f6b34", "hatch": "..."},
    "farmland": {"facecolor": "none", "edgecolor": "#9a8420", "hatch": "//"},
    "road": {"facecolor": "none", "edgecolor": "#555555"},
    "railway": {"facecolor": "none", "edgecolor": "black", "linestyle": (0, (5, 2, 1, 2))},
    "asset": {"facecolor": "#6b3fa0", "edgecolor": "#6b3fa0", "marker": "D"},
    "water": {"facecolor": "#7db8e8aa", "edgecolor": "#1f6fb5"},
}

Theme = Callable[[Axes], dict[str, Artist]]


@dataclass(frozen=True)
class Sheet:
    """The ground that a map shows: a plane, and half the width and the height of its frame."""

    plane: LocalPlane
    half_m: tuple[float, float]

    @property
    def radius_m(self) -> float:
        return math.hypot(*self.half_m)

    @property
    def centre(self) -> Array:
        return self.plane.to_earth_centred(np.zeros((1, 2)))[0]  # type: ignore[no-any-return]

    def holds(self, points_m: Array, share: float = 1.0) -> Any:
        return (np.abs(points_m) <= share * np.array(self.half_m)).all(axis=-1)


def plan_sheet(longitude: float, latitude: float, reach_m: float) -> Sheet:
    """A frame around a point, large enough to show risk that reaches this far."""
    return Sheet(LocalPlane(longitude, latitude), (1.7 * reach_m / PLAN_ASPECT, 1.7 * reach_m))


def draw_overview(
    axes: Axes, routes: Sequence[Route], places: Sequence[Any], plans: Sequence[Sheet], words: Words
) -> None:
    """`places` are rows of worst_places.sql."""
    parts = [part for route in routes for part in route.parts(20e3)]
    degrees = np.concatenate([*parts, np.array([(p.longitude, p.latitude) for p in places]).reshape(-1, 2)])
    plane = LocalPlane(*to_degrees(earth_centred_m(*degrees.T).mean(axis=0)[None])[0])
    for _ in range(2):
        points_m = plane.from_degrees(degrees)
        plane = LocalPlane(*plane.to_degrees((points_m.min(axis=0) + points_m.max(axis=0))[None] / 2)[0])
    half_x, half_y = np.abs(plane.from_degrees(degrees)).max(axis=0) * 1.15 + 100
    sheet = Sheet(plane, (max(half_x, half_y / PLAN_ASPECT), max(half_y, half_x * PLAN_ASPECT)))
    _frame(axes, sheet, words)
    width = 1.2 if len(routes) < 200 else 0.5
    axes.add_collection(LineCollection([plane.from_degrees(part) for part in parts], colors=INK, linewidths=width))
    handles: list[Artist] = [Line2D([], [], color=INK)]
    labels = [words("map.line")]
    if tanks := [route.degrees[0] for route in routes if route.chainage_m[-1] <= NOMINAL_M]:
        handles += axes.plot(*plane.from_degrees(np.array(tanks)).T, "s", color="black", markersize=4)
        labels.append(words.term("features", "tank"))
    for is_met, colour, key in ((True, GREEN, "map.met"), (False, RED, "map.exceeded")):
        if chosen := [(place.longitude, place.latitude) for place in places if place.acceptable == is_met]:
            x, y = plane.from_degrees(np.array(chosen)).T
            handles.append(axes.scatter(x, y, s=14 * width, c=colour, marker="o" if is_met else "^", zorder=3, lw=0))
            labels.append(words(key))
    legend_below(axes, handles, labels, columns=3)
    writer = Labels(axes)
    for number, plan in enumerate(plans, 1):
        [point] = plane.from_earth_centred(plan.centre[None])
        axes.plot(*point, "s", markersize=9, markerfacecolor="none", markeredgecolor="black", zorder=4)
        writer.add(words("map.plan_mark", number=number), point, fontweight="bold")


@dataclass(frozen=True)
class Scene:
    """What stands on a sheet. A feature is a kind among STYLES, a name, and a shape in the sheet's plane."""

    routes: Sequence[tuple[str, Route]]
    features: Sequence[tuple[str, str, BaseGeometry]]
    rasters: Sequence[Raster] = ()
    grid: Coordinates | None = None


def draw_plan(axes: Axes, sheet: Sheet, scene: Scene, theme: Theme, words: Words) -> None:
    """A scene under a theme, which draws what the plan is about and gives its entries in the legend."""
    _frame(axes, sheet, words)
    if scene.grid:
        _grid_marks(axes, sheet, scene.grid)
    legend = theme(axes)
    draw_backdrop(axes, scene.rasters, sheet.plane, sheet.half_m, legend.values())
    frame = shapely.box(-sheet.half_m[0], -sheet.half_m[1], *sheet.half_m)
    shown = [(kind, name, shapely.intersection(shape, frame)) for kind, name, shape in scene.features]
    shown = [feature for feature in shown if not feature[2].is_empty]
    if scene.routes:
        legend[words("map.line")] = Line2D([], [], color=INK, linewidth=1.6)
    for kind, _, shape in shown:
        legend[words.term("features", kind)] = draw_shape(axes, shape, STYLES[kind], sheet.half_m[0] / 60)
    legend_below(axes, list(legend.values()), list(legend), columns=3 if max(map(len, legend)) > 24 else 4)
    writer = Labels(axes)
    for kind, name, shape in shown[:MOST_LABELS]:
        style = (
            {"fontweight": "bold"}
            if kind in ("place", "tank")
            else {"fontstyle": "italic", "color": STYLES[kind]["edgecolor"]}
        )
        if name:
            writer.add(shortened(name, 32), shapely.get_coordinates(shapely.point_on_surface(shape))[0], **style)
    for name, route in scene.routes:
        _route(axes, sheet, name, route, writer, words)


def draw_shape(axes: Axes, shape: BaseGeometry, style: dict[str, Any], least_m: float = 0.0) -> Artist:
    """Returns its entry for a legend. What is too small to see is marked."""
    style = {"linewidth": 0.7, "zorder": 3} | style
    marker, colour = style.pop("marker", "o"), style["edgecolor"]
    if shapely.minimum_bounding_radius(shape) <= least_m / 2:
        point = shapely.get_coordinates(shape)[0]
        [mark] = axes.plot(*point, marker, markersize=5 if marker == "s" else 2.5, color=colour, zorder=5)
        return mark if marker != "o" else Patch(**style)
    entry: Artist = Patch(**style)
    for part in shapely.get_parts(shape):
        if isinstance(part, shapely.Polygon):
            # A place's tint goes under the zones, whose colours must stay those of the legend.
            if style["facecolor"] == STYLES["place"]["facecolor"]:
                axes.add_patch(patch_from_polygon(part, **style | {"zorder": 0.5}))
                axes.add_patch(patch_from_polygon(part, **style | {"facecolor": "none", "linewidth": 1.1}))
            else:
                axes.add_patch(patch_from_polygon(part, **style))
        elif isinstance(part, shapely.LineString):
            dashes = style.get("linestyle", "-")
            [entry] = axes.plot(
                *shapely.get_coordinates(part).T, color=colour, linewidth=1.3, linestyle=dashes, zorder=3
            )
    return entry


def rings(nested: Sequence[BaseGeometry]) -> list[BaseGeometry]:
    """Each shape less the next, so that fills do not pile up over a raster. One that would vanish stays whole."""
    cut = [shapely.difference(outer, inner) for outer, inner in pairwise([*nested, shapely.Polygon()])]
    return [whole if ring.is_empty else ring for whole, ring in zip(nested, cut, strict=True)]


def _frame(axes: Axes, sheet: Sheet, words: Words) -> None:
    """Equal scales, a scale bar and a north arrow."""
    half_x, half_y = sheet.half_m
    axes.set(xlim=(-half_x, half_x), ylim=(-half_y, half_y), aspect="equal", xticks=[], yticks=[], autoscale_on=False)
    bar_m = round_step(half_x / 2.5)
    left, bottom = -0.95 * half_x, -0.92 * half_y
    axes.plot([left, left + bar_m], [bottom, bottom], color="black", marker="|", linewidth=1.5, zorder=7)
    length = (
        words("map.km", value=words.number(bar_m / 1e3)) if bar_m >= 1e3 else words("map.m", value=words.number(bar_m))
    )
    axes.text(left + bar_m / 2, bottom + 0.03 * half_y, length, ha="center", zorder=7, bbox=BACKING)
    tip, tail = (0.94 * half_x, 0.94 * half_y), (0.94 * half_x, 0.68 * half_y)
    axes.annotate(
        words("map.north"), tip, tail, ha="center", arrowprops={"arrowstyle": "-|>", "color": "black"}, zorder=7
    )


def _grid_marks(axes: Axes, sheet: Sheet, grid: Coordinates) -> None:
    """The metres of a local grid along the frame. It lies at 0°, 0°, where its axes are those of the sheet."""
    [centre] = grid.own(sheet.plane.to_degrees(np.zeros((1, 2))))
    step = max(round_step(sheet.half_m[0] / 1.5), 1.0)
    for axis, middle, half in zip((axes.xaxis, axes.yaxis), centre, sheet.half_m, strict=True):
        marks = step * np.arange(math.ceil((middle - half) / step), math.floor((middle + half) / step) + 1)
        axis.set_ticks(marks - middle, [f"{mark:,.0f}".replace(",", " ") for mark in marks])
    axes.tick_params("y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")


def round_step(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that does not exceed a value."""
    power = 10.0 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))


def risk_contours(axes: Axes, sheet: Sheet, field: RiskField, levels: list[float], words: Words) -> dict[str, Artist]:
    """The theme of a plan of potential risk. `levels` fall."""
    x = np.linspace(-sheet.half_m[0], sheet.half_m[0], PLAN_COLUMNS)
    y = np.linspace(-sheet.half_m[1], sheet.half_m[1], round(PLAN_COLUMNS * PLAN_ASPECT))
    grid = np.stack(np.meshgrid(x, y), axis=-1)
    risk = field.at(sheet.plane.to_earth_centred(grid.reshape(-1, 2))).reshape(grid.shape[:2])
    logarithm = np.log10(np.maximum(risk, levels[-1] / 100))
    bands = [(level, BANDS[min(i, len(BANDS) - 1)]) for i, level in enumerate(levels) if level < risk.max()]
    for level, colour in reversed(bands):
        top = min((math.log10(higher) for higher, _ in bands if higher > level), default=10)
        axes.contourf(x, y, logarithm, [math.log10(level), top], colors=[colour])
        axes.contour(x, y, logarithm, [math.log10(level)], colors=GREY, linewidths=0.4, linestyles="solid")
    return {
        words("map.level", value=words.scientific(level, trim=True)): Patch(facecolor=colour, edgecolor=GREY)
        for level, colour in bands
    }


def _route(axes: Axes, sheet: Sheet, name: str, route: Route, writer: Labels, words: Words) -> None:
    """A line with its name, and marks at round kilometres."""
    step_m = round_step(sheet.half_m[0] / 2)
    marks_m = np.arange(route.chainage_m[0] // step_m * step_m, route.chainage_m[-1] + step_m, step_m)
    marks_m = marks_m.clip(route.chainage_m[0], route.chainage_m[-1])
    near = np.linalg.norm(route.points_m(marks_m) - sheet.centre, axis=1) < sheet.radius_m + step_m
    if not near.any():
        return
    marks_m = marks_m[near]
    points_m = [np.empty((0, 2))]
    for part in route.parts(step_m / 4, marks_m[0], marks_m[-1]):
        points_m.append(sheet.plane.from_degrees(part))
        axes.plot(*points_m[-1].T, color=INK, linewidth=1.6, zorder=4)
    shown = np.concatenate(points_m)
    shown = shown[sheet.holds(shown, 0.85)]
    # The name goes near the middle of what is shown, as the ends are where lines meet.
    for i in np.abs(np.arange(len(shown)) - 0.6 * len(shown)).argsort()[:MOST_TRIES]:
        if writer.add(shortened(name, 32), shown[i], fontstyle="italic", color=INK):
            break
    for mark_m, point in zip(marks_m, sheet.plane.from_degrees(route.degrees_at(marks_m)), strict=True):
        if sheet.holds(point):
            axes.plot(*point, "o", markersize=3.5, markerfacecolor="white", markeredgecolor=INK, zorder=5)
            writer.add(
                words("map.chainage", value=words.number(round(mark_m / 1e3, 2 if step_m >= 10 else 3), 7)),
                point,
                fontsize=6.5,
                color=INK,
            )
