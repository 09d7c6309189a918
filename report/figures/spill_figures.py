"""A liquid line's profile with its spills, and the plan of one spill."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
import shapely.affinity
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pipeqra.models.geometry.geodesy import LocalPlane
from pipeqra.report.figures.drawing import GREY, INK, SERIES, Picture, legend_below, number_axis
from pipeqra.report.figures.ground import Ground
from pipeqra.report.figures.maps import POOL_STYLE, draw_shape, plan_sheet, rings
from pipeqra.report.words import Words
from pipeqra.warehouse.codecs import decode_ground

_MARKS = {"valve": ("v", "black"), "station": ("s", SERIES[1]), "water": ("o", "#1f6fb5")}
_FLUXES = ("#f6e7a8", "#f6c04e", "#ee7d33", "#c62f26")


def draw_profile(top: Axes, bottom: Axes, spills: pd.DataFrame, equipment: list[Any], words: Words) -> None:
    """`spills` are rows of line_spills.sql."""
    ground = spills.drop_duplicates("km")
    edges_km = [ground["from_km"].min(), *ground["km"], ground["to_km"].max()]
    heights_m = np.interp(edges_km, ground["km"], ground["elevation_m"])
    top.plot(edges_km, heights_m, color=INK, linewidth=1.2)
    top.fill_between(edges_km, heights_m, top.get_ylim()[0], color=GREY, alpha=0.15, linewidth=0)
    legend: dict[str, Artist] = {}
    for kind, (marker, colour) in _MARKS.items():
        if kms := [row.km for row in equipment if row.kind == kind]:
            [legend[words.term("marks", kind)]] = top.plot(
                kms, np.interp(kms, edges_km, heights_m), marker, color=colour, markersize=4.5, clip_on=False
            )
    for number, (hole, own) in enumerate(spills.groupby("hole", sort=False)):
        tonnes = np.interp(edges_km, own["km"], own["mass_kg"] / 1e3)
        dashes = "-" if own["share"].iloc[0] else "--"
        [legend[words.term("holes", str(hole))]] = bottom.plot(
            edges_km, tonnes, dashes, color=SERIES[number % len(SERIES)], linewidth=1.1
        )
    bottom.set(xlim=(edges_km[0], edges_km[-1]), ylim=(0, 1.08 * max(spills["mass_kg"].max() / 1e3, 1e-3)))
    if not np.ptp(heights_m):
        top.set_ylim(heights_m[0] - 10, heights_m[0] + 10)
    number_axis(top.yaxis, words("oil.elevation"), words)
    number_axis(bottom.yaxis, words("oil.mass"), words)
    number_axis(bottom.xaxis, words("oil.chainage"), words)
    top.xaxis.grid(True)
    legend_below(bottom, list(legend.values()), list(legend), columns=3)


def spill_plan(ground: Ground, spill: Any, zones: list[Any], words: Words) -> Picture:
    """The pool of a row of `spills`, with the zones of its fire, its flash fire and its explosion."""
    route, at_m = ground.routes[spill.pipeline_id], np.array([spill.km * 1e3])
    plane = LocalPlane(*route.degrees_at(at_m)[0])
    [(east, north)] = plane.from_degrees(route.degrees_at(at_m + 1, at_m))
    pool = decode_ground(spill).pool(spill.area_m2)
    turn = math.atan2(north, east)
    outline = shapely.affinity.rotate(
        shapely.Polygon(np.column_stack(pool.outline_m())), turn, (0, 0), use_radians=True
    )
    centre, shapes = shapely.centroid(outline), []
    fluxes = [zone for zone in zones if zone.effect == "heat_flux_kw_m2" and zone.from_edge_m]
    bands = rings([shapely.buffer(outline, zone.from_edge_m) for zone in fluxes])
    for zone, band, colour in zip(fluxes, bands, _FLUXES, strict=False):
        style = {"facecolor": colour, "edgecolor": GREY, "zorder": 1}
        shapes.append((words.effect(zone.effect, zone.level), band, style))
    shapes.append((words("oil.pool"), outline, POOL_STYLE))
    for outcome, dashes in (("flash_fire", "--"), ("explosion", ":")):
        zone = next(z for z in zones if z.effect == "lethality" and z.scenario.endswith(outcome))
        circle = shapely.union(shapely.buffer(centre, zone.from_edge_m + pool.half_axes_m[1], quad_segs=32), outline)
        style = {"facecolor": "none", "edgecolor": "#8e1b14", "linestyle": dashes, "linewidth": 1.1}
        shapes.append((words(f"oil.{outcome}_zone", level=words.number(100 * zone.level)), circle, style))
    x0, y0, x1, y1 = shapely.total_bounds([shape for _, shape, _ in shapes])
    middle = plane.to_degrees(np.array([[(x0 + x1) / 2, (y0 + y1) / 2]]))[0]
    sheet = plan_sheet(middle[0], middle[1], 0.4 * max(y1 - y0, (x1 - x0) * 0.6))
    moved = partial(shapely.transform, transformation=lambda points: sheet.plane.from_degrees(plane.to_degrees(points)))
    return ground.plan(
        sheet, lambda axes: {name: draw_shape(axes, moved(shape), style) for name, shape, style in shapes}, words
    )
