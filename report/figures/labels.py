"""Names on a map."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from pipeqra.models.quantities import Array

BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}


class Labels:
    """Writes names beside their points, and leaves out one that would cover another or cross the frame."""

    _SPOTS = ((5, 4, "left", "bottom"), (5, -4, "left", "top"), (-5, 4, "right", "bottom"), (-5, -4, "right", "top"))

    def __init__(self, axes: Axes) -> None:
        figure = axes.get_figure(root=True)
        assert figure is not None
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        axes.apply_aspect()
        figure.set_layout_engine("none")
        self._axes = axes
        self._taken: list[Bbox] = [text.get_window_extent().padded(12) for text in axes.texts]

    def add(self, text: str, point: Array, **style: Any) -> bool:
        frame = self._axes.get_window_extent()
        for dx, dy, across, up in self._SPOTS:
            label = self._axes.annotate(
                text, tuple(point), (dx, dy), textcoords="offset points", ha=across, va=up, zorder=6, **style
            )
            label.set_bbox(dict(BACKING))
            box = label.get_window_extent().padded(3)
            if frame.contains(*box.min) and frame.contains(*box.max) and not box.count_overlaps(self._taken):
                self._taken.append(box)
                return True
            label.remove()
        return False
