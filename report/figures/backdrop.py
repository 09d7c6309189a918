"""The user's rasters, bent onto the plane of a plan."""

import io
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch
from PIL import Image
from pyproj import Transformer

from pipeqra.models.geometry.geodesy import LocalPlane
from pipeqra.study.documents.rasters import FORMATS

COLUMNS, CELL = 1320, 60
"""The backdrop's width in pixels, and the side of the cells within which a projection is taken as linear."""
THEME_ALPHA = 0.6


class Raster:
    """A row of `input_rasters`."""

    def __init__(self, row: Any) -> None:
        self._row = row

    @cached_property
    def _image(self) -> Image.Image:
        return Image.open(io.BytesIO(bytes(self._row.image)), formats=FORMATS)

    def warped(self, plane: LocalPlane, half_m: tuple[float, float], size: tuple[int, int]) -> Image.Image | None:
        """What it shows of a frame, with north up and the rest transparent; None if it shows nothing."""
        columns, lines = (np.r_[0:length:CELL, length] for length in size)
        east, north = np.meshgrid((2 * columns / size[0] - 1) * half_m[0], (1 - 2 * lines / size[1]) * half_m[1])
        degrees = plane.to_degrees(np.column_stack([east.ravel(), north.ravel()]))
        own = np.column_stack(Transformer.from_crs("EPSG:4326", self._row.crs, always_xy=True).transform(*degrees.T))
        if not np.isfinite(own).all():
            return None
        matrix = np.reshape(self._row.transform, (2, 3))
        pixels = np.linalg.solve(matrix[:, :2], (own - matrix[:, 2]).T).T
        low = np.floor(pixels.min(axis=0) - 2).clip(0, self._image.size).astype(int)
        high = np.ceil(pixels.max(axis=0) + 2).clip(0, self._image.size).astype(int)
        if (high <= low).any():
            return None
        # Averaging first keeps the thin lines of a fine raster.
        shrink = max(1, int(np.hypot(*(pixels[1] - pixels[0])) / CELL))
        source = self._image.crop((*low.tolist(), *high.tolist())).convert("RGBA").reduce(shrink)
        at = ((pixels - low) / shrink).reshape(*east.shape, 2)
        mesh = [
            (
                (int(columns[i]), int(lines[j]), int(columns[i + 1]), int(lines[j + 1])),
                (*at[j, i], *at[j + 1, i], *at[j + 1, i + 1], *at[j, i + 1]),
            )
            for j in range(lines.size - 1)
            for i in range(columns.size - 1)
        ]
        return source.transform(size, Image.Transform.MESH, mesh, Image.Resampling.BILINEAR)


def draw_backdrop(
    axes: Axes, rasters: Sequence[Raster], plane: LocalPlane, half_m: tuple[float, float], legend: Iterable[Artist]
) -> None:
    """Lay the rasters under what is already drawn, and let them show through its fills. Later ones lie on top."""
    size = (COLUMNS, round(COLUMNS * half_m[1] / half_m[0]))
    layers = [layer for raster in rasters if (layer := raster.warped(plane, half_m, size)) is not None]
    if not layers:
        return
    for drawn in (*axes.patches, *axes.collections, *legend):
        if getattr(drawn, "filled", False) or (isinstance(drawn, Patch) and to_rgba(drawn.get_facecolor())[3]):
            drawn.set_alpha(THEME_ALPHA)
    backdrop = Image.new("RGBA", size, "white")
    for layer in layers:
        backdrop.alpha_composite(layer)
    axes.imshow(np.asarray(backdrop), extent=(-half_m[0], half_m[0], -half_m[1], half_m[1]), zorder=0)
