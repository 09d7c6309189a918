"""Features that lie far from every line. They would be judged safe, so the likely slip behind that is caught."""

from collections.abc import Mapping

import numpy as np
import shapely
from scipy.spatial import KDTree

from pipeqra.models.geometry.geodesy import Route, earth_centred_m
from pipeqra.models.quantities import Array
from pipeqra.study.draft import Draft
from pipeqra.study.messages.faults import Fault
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.tables import Table
from pipeqra.study.pipes.lines import Lines

FAR_KM, NEAR_KM = 50, 5
LAYERS = ("places", "waters", "roads", "railways", "land", "assets", "seismic")
_ESCAPE = say("If the coordinates are right, set remote = true in study.toml")
_STRAY_ROW = say("is far from the lines, but beside one if latitude and longitude are swapped. ") + _ESCAPE
_STRAY_LINE = say("is far from the places, but beside one if latitude and longitude are swapped. ") + _ESCAPE


def check_positions(
    tables: Mapping[str, Table], lines: Lines, routes: list[Route], is_remote: bool, is_partial: bool, draft: Draft
) -> None:
    """What is far away is only a warning if the study `is_remote`, or `is_partial`: short of some of its lines."""
    if not routes:
        return
    parts = [np.concatenate(route.parts(5e3)) for route in routes]
    axes, starts = _Cloud(np.concatenate(parts)), shapely.multipoints([route.degrees[0] for route in routes])
    for name in LAYERS:
        table = tables[name]
        rows = [row for row in table.rows if row.geometry is not None]
        if not rows:
            continue
        shapes = np.array([row.geometry for row in rows], dtype=object)
        # A long edge may pass a line between its vertices, and a large polygon may hold it whole.
        is_long = shapely.length(shapes) > 0.5
        shapes[is_long] = shapely.segmentize(shapes[is_long], np.maximum(0.25, shapely.length(shapes[is_long]) / 1e3))
        points, owners = shapely.get_coordinates(shapes, return_index=True)
        is_far = np.isinf(axes.nearest_km(points, owners))
        is_far[is_long] &= ~shapely.intersects(shapely.envelope(shapes[is_long]), starts)
        column = table.headers.get("latitude", "geometry")
        everything = say("everything in it is over {far_km} km from the lines", far_km=FAR_KM)
        if not is_far.all():
            strays = [] if is_remote else [rows[i] for i in _strays(points, owners, is_far, axes)]
            draft.faults += [row.fault(column, _STRAY_ROW) for row in strays]
            if name == "places" and not is_remote and not strays:
                _check_lines(lines, parts[: len(lines.by_id)], _Cloud(points), draft)
        elif not is_remote and np.isfinite(axes.nearest_km(points[:, ::-1], owners)).any():
            message = say("{everything}; latitude and longitude are swapped, here or there", everything=everything)
            draft.faults.append(Fault(table.file, None, column, message))
        elif name != "places":
            draft.notices.append(notice("layer_far", table.file, kilometres=FAR_KM))
        elif is_remote or is_partial or not any(row.values.get("population") for row in rows):
            draft.notices.append(notice("places_far", kilometres=FAR_KM))
        else:
            message = say(
                "{everything}; check the coordinates and their system, here and there. {escape}",
                everything=everything,
                escape=_ESCAPE,
            )
            draft.faults.append(Fault(table.file, None, column, message))


class _Cloud:
    def __init__(self, degrees: Array) -> None:
        self._tree = KDTree(earth_centred_m(*degrees.T))

    def nearest_km(self, points: Array, owners: np.ndarray) -> Array:
        """For each owner of some points, how near they come to the cloud; infinite beyond FAR_KM."""
        found = np.full(owners.max() + 1, np.inf)
        distances_m, _ = self._tree.query(earth_centred_m(*points.T), distance_upper_bound=FAR_KM * 1e3)
        np.minimum.at(found, owners, np.where(np.abs(points[:, 1]) <= 90, distances_m / 1e3, np.inf))
        return found


def _strays(points: Array, owners: np.ndarray, is_far: np.ndarray, others: _Cloud) -> list[int]:
    """The features that are beside the others only when swapped, and that stand apart from their own kind too.

    In the Urals latitude and longitude are alike, and in a map of a whole region some village is always such a mirror.
    """
    if not is_far.any():
        return []
    is_suspect = is_far & (others.nearest_km(points[:, ::-1], owners) < NEAR_KM)
    if not is_suspect.any() or is_suspect.all():
        return []
    is_alone = np.isinf(_Cloud(points[~is_suspect[owners]]).nearest_km(points, owners))
    return np.flatnonzero(is_suspect & is_alone).tolist()


def _check_lines(lines: Lines, parts: list[Array], places: _Cloud, draft: Draft) -> None:
    if parts:
        points, owners = np.concatenate(parts), np.repeat(np.arange(len(parts)), list(map(len, parts)))
        rows = [line.row for line in lines.by_id.values()]
        strays = _strays(points, owners, np.isinf(places.nearest_km(points, owners)), places)
        draft.faults += [rows[i].fault("geometry", _STRAY_LINE) for i in strays]
