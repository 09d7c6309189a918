"""An edge runs where a GIS draws it: straight in its file's own coordinate system.

The models join vertices by the shortest way over the earth, so an edge that strays from that gets more vertices.
"""

from typing import Any

import numpy as np
import shapely

from pipeqra.models.geometry.geodesy import edge_lengths_m
from pipeqra.models.quantities import Array
from pipeqra.study.notation.coordinates import Coordinates

STRAY_M = 0.5
"""The most by which an assessed edge may miss the drawn one."""
SHORT_DEGREES = 0.01
"""No edge that is shorter in both axes strays as far."""
MOST_PIECES = 2000
GAP_HEIGHT_M = 30.0
"""A height of 0 beside one above this is missing, and must not be smoothed into a slope."""


def as_drawn(geometry: Any, system: Coordinates) -> Any:
    """A geometry in degrees, whose edges were straight in the `system`."""
    if not (np.abs(np.diff(shapely.get_coordinates(geometry), axis=0)) > SHORT_DEGREES).any():
        return geometry
    if isinstance(geometry, shapely.Polygon):
        shell, *holes = (_filled(ring, system) for ring in shapely.get_rings(geometry))
        return shapely.Polygon(shell, holes)
    if isinstance(geometry, shapely.LineString):
        return shapely.LineString(_filled(geometry, system))
    return type(geometry)([as_drawn(part, system) for part in geometry.geoms if not part.is_empty])


def _filled(line: Any, system: Coordinates) -> Array:
    points: Array = shapely.get_coordinates(line, include_z=line.has_z)
    counts = np.ceil(np.sqrt(system.sags_m(points[:, :2]) / STRAY_M)).clip(1, MOST_PIECES).astype(int)
    if counts.max(initial=1) == 1:
        return points
    edge = np.repeat(np.arange(len(counts)), counts)
    share = ((np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)) / counts[edge])[:, None]
    drawn = np.c_[system.own(points[:, :2]), points[:, 2:]]
    filled = drawn[edge] + share * (drawn[edge + 1] - drawn[edge])
    filled[:, :2] = system.degrees(filled[:, :2])
    if line.has_z:
        ends = np.abs([points[edge, 2], points[edge + 1, 2]])
        filled[(ends.min(axis=0) == 0) & (ends.max(axis=0) > GAP_HEIGHT_M), 2] = 0
    return np.vstack([np.where(share == 0, points[edge], filled), points[-1]])


def looks_like_metres(geometry: Any) -> bool:
    """Whether a line that was only assumed to be in degrees has an edge of 1,000 km, or of 200 km and a 0, 0."""
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(geometry)]
    return any(len(own) > 1 and edge_lengths_m(own).max() > (1e6 if own.any(axis=1).all() else 2e5) for own in parts)
