"""Features that may be far larger than a zone (rivers, roads, forests), met a kilometre of line at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pipeqra.models.geometry.breaks import Breaks, Encounter
from pipeqra.models.geometry.geodesy import LocalPlane
from pipeqra.models.geometry.outlines import Outlines, outline_of

CHUNK_M = 1000.0
_METRES_PER_DEGREE = 110_500.0


@dataclass(frozen=True)
class Window:
    """The part of one feature that lies around some break points, as a polygon in a plane of its own."""

    meeting: Encounter
    plane: LocalPlane
    shape: BaseGeometry

    def outline(self) -> Outlines:
        return outline_of(self.shape, self.plane)

    def without_corridor(self, breaks: Breaks, reach_m: float, width_m: float) -> "Window":
        """Less a strip along the route."""
        start_m, end_m = breaks.chainage_m(self.meeting.breaks[[0, -1]]) + 2 * reach_m * np.array([-1, 1])
        parts = [
            shapely.LineString(self.plane.from_degrees(part))
            for part in breaks.route.parts(CHUNK_M, max(start_m, 0), min(end_m, breaks.route.chainage_m[-1]))
        ]
        return Window(
            self.meeting,
            self.plane,
            shapely.difference(self.shape, shapely.buffer(shapely.MultiLineString(parts), width_m / 2)),
        )


class Surroundings:
    """Geometries in degrees. One that is a line has a width."""

    def __init__(self, geometries: Sequence[BaseGeometry], widths_m: Sequence[float]) -> None:
        self._widths_m = widths_m
        self._tree = shapely.STRtree(geometries)

    def windows(self, breaks: Breaks, reach_m: float) -> Iterator[Window]:
        """Each feature within reach of each chunk of break points. The points go a step beyond the reach."""
        if not len(self._widths_m):
            return
        size = max(int(CHUNK_M / breaks.step_m), 1)
        firsts = np.arange(0, breaks.count, size)
        lasts = np.minimum(firsts + size, breaks.count) - 1
        longitude, latitude = breaks.route.degrees_at((breaks.chainage_m(firsts) + breaks.chainage_m(lasts)) / 2).T
        reach_m += 2 * breaks.step_m
        half = (CHUNK_M / 2 + reach_m + max(self._widths_m) / 2 + 10) / _METRES_PER_DEGREE
        wide = half / np.cos(np.radians(np.minimum(np.abs(latitude) + half, 89.9)))
        # A feature that crosses the antimeridian is kept in longitudes up to 360.
        for turn in (0, 360):
            boxes = shapely.box(longitude + turn - wide, latitude - half, longitude + turn + wide, latitude + half)
            for chunk, feature in self._tree.query(boxes, predicate="intersects").T.tolist():
                plane, width_m = LocalPlane(longitude[chunk], latitude[chunk]), self._widths_m[feature]
                shape = shapely.transform(
                    shapely.intersection(self._tree.geometries[feature], boxes[chunk]), plane.from_degrees
                )
                shape = shapely.buffer(shape, width_m / 2, cap_style="flat")
                numbers = np.arange(firsts[chunk], lasts[chunk] + 1)
                origins, alongs, lefts = breaks.route.frames(breaks.chainage_m(numbers))
                distances_m = shapely.distance(shape, shapely.points(plane.from_earth_centred(origins)))
                if (keep := distances_m <= reach_m).any():
                    frames = origins[keep], alongs[keep], lefts[keep]
                    meeting = Encounter(np.full(keep.sum(), feature), numbers[keep], distances_m[keep], frames)
                    yield Window(meeting, plane, shape)
