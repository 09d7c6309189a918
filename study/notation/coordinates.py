"""From a file's coordinate system to WGS 84 degrees."""

import warnings
from functools import cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from pyproj.network import set_network_enabled  # type: ignore[attr-defined]

from pipeqra.models.geometry.geodesy import GEOD, earth_centred_m
from pipeqra.models.quantities import Array
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import say

AREA_SLACK_DEGREES = 3.0
"""A grid is used somewhat beyond its zone."""
ZONE_DEGREES = 3.0
"""Half the width of a transverse Mercator grid that states no area of use."""
LOCAL = "local"
"""As `crs`: metres on a plane whose place on the earth is unknown."""


def local_grid(easting: float, northing: float) -> str:
    """Lays a local grid on the earth with this point at 0°, 0°, where its scale is true."""
    return f"+proj=tmerc +lat_0=0 +lon_0=0 +k=1 +x_0={easting:.0f} +y_0={northing:.0f} +datum=WGS84 +title={LOCAL}"


@cache
def _system(crs: str) -> tuple[CRS, Transformer]:
    set_network_enabled(False)
    with warnings.catch_warnings(action="ignore"):
        system = CRS(crs)
        return system, Transformer.from_crs(system.to_2d(), "OGC:CRS84", always_xy=True)


class Coordinates:
    def __init__(self, crs: str = "OGC:CRS84") -> None:
        try:
            self._crs, self._transformer = _system(crs)
            is_tied = self._crs.is_projected or self._crs.is_geographic
        except (ProjError, ValueError):
            is_tied = False
        if not is_tied:
            raise UnreadableError(
                say("the coordinate system {crs!r} is unknown, or not tied to the earth", crs=crs[:60])
            )
        self.is_local = crs.endswith(f"+title={LOCAL}")
        self.is_projected = self._crs.is_projected
        self.name = crs[:200] if self._crs.name == "unknown" else self._crs.name

    @property
    def height_unit_m(self) -> float:
        return next((axis.unit_conversion_factor for axis in self._crs.axis_info if axis.direction == "up"), 1.0)

    @property
    def lacks_datum(self) -> bool:
        """Whether PROJ knows no shift to WGS 84 though the ellipsoid is another, as with a bare +ellps=krass."""
        ellipsoid = self._crs.ellipsoid
        is_other = ellipsoid is not None and abs(ellipsoid.semi_major_metre - GEOD.a) > 2
        return is_other and "ballpark" in self._transformer.description.casefold()

    def degrees(self, points: Array) -> Array:
        return np.column_stack(self._transformer.transform(points[:, 0], points[:, 1]))

    def own(self, degrees: Array) -> Array:
        return np.column_stack(self._transformer.transform(degrees[:, 0], degrees[:, 1], direction="INVERSE"))

    def outside_degrees(self, points: Array) -> float:
        """How far the middle of some points lies outside the ground for which a grid is meant; 0 if that is unknown."""
        operation = (
            self._crs.source_crs if self._crs.is_bound and self._crs.source_crs else self._crs
        ).coordinate_operation
        if area := self._crs.area_of_use:
            west, south, east, north = area.bounds
        elif operation and "Transverse Mercator" in operation.method_name and not self.is_local:
            meridian = next((float(own.value) for own in operation.params if own.code == "8802"), 0.0)
            west, south, east, north = meridian - ZONE_DEGREES, -80, meridian + ZONE_DEGREES, 84
        else:
            return 0.0
        [(longitude, latitude)] = self.degrees(np.median(points, axis=0)[None])
        if not np.isfinite([longitude, latitude]).all():
            return np.inf
        half = ((east - west) % 360 or 360) / 2
        return float(
            max(abs((longitude - west - half + 180) % 360 - 180) - half, south - latitude, latitude - north, 0)
        )

    def is_northing_first(self, points: Array) -> bool:
        """To a Russian surveyor X is north, and to a GIS it is east. Only the grid's own area can tell."""
        if area := self._crs.area_of_use:
            slack, fits = AREA_SLACK_DEGREES, []
            for longitude, latitude in (self.degrees(points).T, self.degrees(points[:, ::-1]).T):
                width = (area.east - area.west) % 360 or 360
                is_within = (np.nan_to_num(longitude, posinf=0) - area.west + slack) % 360 <= width + 2 * slack
                fits.append(
                    bool((is_within & (area.south - slack <= latitude) & (latitude <= area.north + slack)).all())
                )
            if fits[0] != fits[1]:
                return fits[1]
        elif (given := self.outside_degrees(points)) != (swapped := self.outside_degrees(points[:, ::-1])) and (
            min(given, swapped) == 0 and max(given, swapped) > 4 * AREA_SLACK_DEGREES
        ):
            return swapped == 0
        raise UnreadableError(say("x may be north or east in this grid; name the columns easting and northing"))

    def sag_m(self, line: Array) -> float:
        """How far the edges of a line in degrees, drawn straight in this system, stray from their geodesics."""
        return float(self.sags_m(line).max(initial=0))

    def sags_m(self, line: Array) -> Array:
        drawn = self.own(line)
        middles = np.column_stack(self._transformer.transform(*((drawn[:-1] + drawn[1:]) / 2).T))
        azimuth, _, length_m = GEOD.inv(*line[:-1].T, *line[1:].T)
        longitude, latitude, _ = GEOD.fwd(line[:-1, 0], line[:-1, 1], azimuth, length_m / 2)
        offset = earth_centred_m(*middles.T) - earth_centred_m(longitude, latitude)
        chord = np.diff(earth_centred_m(*line.T), axis=0)
        sag_m = np.linalg.norm(np.cross(offset, chord), axis=1) / np.linalg.norm(chord, axis=1).clip(1.0)
        # An edge over the antimeridian has no straight drawing in degrees.
        return np.where((np.abs(np.diff(line[:, 0])) < 180) & np.isfinite(sag_m), sag_m, 0.0)
