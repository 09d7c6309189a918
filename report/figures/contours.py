"""Contours of potential risk along whole lines, from tiles of a grid in degrees."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pipeqra.models.geometry.geodesy import earth_centred_m
from pipeqra.report.figures.accident import above
from pipeqra.report.figures.ground import Ground

CELLS, CELLS_IN_REACH, MOST_TILES = 48, 16, 6000
"""The cells along a tile's side; the fewest between a line and its outermost contour; and the tiles of one export."""
DEGREE_M, PIECE_KM = 111_000.0, 10.0


class Tile(NamedTuple):
    """Its sides are powers of two in degrees, so that neighbours share their edges exactly."""

    column: int
    row: int
    width: float
    height: float

    def axes(self) -> tuple[Any, Any]:
        steps = np.arange(CELLS + 1) / CELLS
        return (self.column + steps) * self.width, (self.row + steps) * self.height

    def box(self) -> BaseGeometry:
        x, y = self.axes()
        return shapely.box(float(x[0]), float(y[0]), float(x[-1]), float(y[-1]))


class Contours(NamedTuple):
    """`areas` holds the ground above each level, within `extent`. That is all of it if `is_whole`."""

    areas: dict[float, BaseGeometry]
    extent: BaseGeometry
    is_whole: bool


def risk_contours(ground: Ground, stretches: Sequence[Any], levels: Sequence[float]) -> Contours:
    """`stretches` are rows of contour_stretches.sql. Dangerous sections go first only if the tiles may run out."""
    lines = [stretch for stretch in stretches if stretch.is_line]
    needed = sum(4e3 * line.to_km / (_height(line) * DEGREE_M) for line in lines)
    done: dict[Tile, None] = {}
    found: defaultdict[float, list[BaseGeometry]] = defaultdict(list)
    is_whole = True
    for waiting, allowed in (p for own in (lines if needed < MOST_TILES else stretches) for p in _pieces(ground, own)):
        # A contour that leaves the tiles, as it may in a bend or between lines, is followed into their neighbours.
        while waiting := [tile for tile in dict.fromkeys(waiting) if tile in allowed and tile not in done]:
            if not (is_whole := len(done) + len(waiting) <= MOST_TILES):
                break
            done |= dict.fromkeys(waiting)
            waiting = [other for tile, risk in _risks(ground, waiting) for other in _trace(tile, risk, levels, found)]
        if not is_whole:
            break
    areas = {level: shapely.union_all(shapes) for level, shapes in found.items()}
    return Contours(areas, shapely.union_all([tile.box() for tile in done]), is_whole)


def _height(stretch: Any) -> float:
    return float(2.0 ** math.floor(math.log2(CELLS * max(stretch.reach_m, 10) / CELLS_IN_REACH / DEGREE_M)))


def _pieces(ground: Ground, stretch: Any) -> Iterator[tuple[list[Tile], set[Tile]]]:
    """Piece by piece: the tiles within its own contours, and all those that its accidents can reach."""
    height, route = _height(stretch), ground.routes[stretch.pipeline_id]
    for from_km in np.arange(stretch.from_km, stretch.to_km, PIECE_KM):
        ends_m = 1e3 * from_km, 1e3 * min(from_km + PIECE_KM, stretch.to_km)
        degrees = route.degrees_at(route.cuts_m(*ends_m, height * DEGREE_M / 4))
        widening = 1 / np.cos(np.radians(degrees[:, 1]))
        width = height * 2.0 ** math.floor(math.log2(widening[0]))
        near, far = (
            _around(degrees, metres / DEGREE_M * np.column_stack([widening, np.ones(len(degrees))]), width, height)
            for metres in (stretch.reach_m, stretch.radius_m + height * DEGREE_M / 4)
        )
        yield sorted(near), near | far


def _around(degrees: Any, margins: Any, width: float, height: float) -> set[Tile]:
    boxes = np.floor(np.hstack([degrees - margins, degrees + margins]) / (width, height, width, height)).astype(int)
    return {
        Tile(column, row, width, height)
        for west, south, east, north in np.unique(boxes, axis=0).tolist()
        for column in range(west, east + 1)
        for row in range(south, north + 1)
    }


def _risks(ground: Ground, tiles: list[Tile]) -> Iterator[tuple[Tile, Any]]:
    points = np.array([earth_centred_m(*np.meshgrid(*tile.axes())) for tile in tiles]).reshape(-1, 3)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    field = ground.field(centre, float(np.linalg.norm(np.ptp(points, axis=0))) / 2)
    return zip(tiles, field.at(points).reshape(-1, CELLS + 1, CELLS + 1), strict=True)


def _trace(tile: Tile, risk: Any, levels: Sequence[float], found: dict[float, list[BaseGeometry]]) -> list[Tile]:
    """Adds a tile's shapes to `found`, and returns the neighbours into which they run."""
    logarithm = np.log10(np.maximum(risk, min(levels) / 100))
    for level in (level for level in levels if level < risk.max()):
        found[level].append(above(*tile.axes(), logarithm, math.log10(level)))
    edges = {(-1, 0): risk[:, 0], (1, 0): risk[:, -1], (0, -1): risk[0], (0, 1): risk[-1]}
    return [
        tile._replace(column=tile.column + right, row=tile.row + up)
        for (right, up), edge in edges.items()
        if edge.max() > min(levels)
    ]
