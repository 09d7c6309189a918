"""What every figure shares: its style, its axes' numbers, and its way into the page."""

import base64
import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from PIL import Image

from pipeqra.report.words import Words

Picture = Callable[[], str]
"""Draws a figure and gives its `data:` URI. Templates call it, after the warehouse has been let go."""

PAGE_WIDTH_IN, DOTS_PER_IN = 6.7, 200
INK, RED, GREEN, GREY = "#1f3552", "#b3261e", "#2e7d4f", "#8a929b"
SERIES = (INK, "#d9730d", "#2a9d8f", "#8e5aa8", "#6b8e23", "#3d8bd4", "#a05a45", "#d4589a")

_DRAWING = threading.Lock()


@contextmanager
def _style() -> Iterator[None]:
    with _DRAWING, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {
                "font.family": "DejaVu Sans",
                "font.size": 8,
                # A name that holds $x$ is a name, not a formula.
                "text.parse_math": False,
                "axes.edgecolor": GREY,
                "grid.color": "#e3e6ea",
                "legend.frameon": False,
                "hatch.linewidth": 0.3,
            }
        )
        yield


def picture(draw: Callable[..., None], height_in: float, panels: int = 1) -> Picture:
    """`draw` is given the axes of each panel. Panels stand one above another, and share their horizontal axis."""

    def render() -> str:
        with _style():
            figure = Figure(figsize=(PAGE_WIDTH_IN, height_in), dpi=DOTS_PER_IN, layout="constrained")
            canvas = FigureCanvasAgg(figure)
            draw(*figure.subplots(panels, sharex=True, squeeze=False)[:, 0])
            pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
        # With no alpha channel the PNG goes into the PDF without being decoded.
        png = io.BytesIO()
        Image.frombytes("RGBA", size, pixels).convert("RGB").save(png, "PNG", compress_level=4)
        return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()

    return render


def number_axis(axis: Axis, label: str, words: Words) -> None:
    axis.set_label_text(label)
    axis.set_major_formatter(FuncFormatter(lambda value, _: words.number(round(value, 12), 6)))
    axis.grid(True)


def log_axis(axis: Axis, label: str, words: Words, is_count: bool = False) -> None:
    """For an axis whose scale is already logarithmic."""
    axis.set_label_text(label)
    axis.set_major_locator(LogLocator(numticks=14))
    axis.set_major_formatter(
        FuncFormatter(lambda x, _: words.number(x) if is_count else words.scientific(x, trim=True))
    )
    axis.set_minor_formatter(NullFormatter())
    axis.grid(True)


def legend_below(axes: Axes, handles: list[Artist], labels: list[str], columns: int = 2) -> None:
    """Labels are passed outright, as matplotlib would hide one that starts with an underscore."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)


def shortened(name: str, longest: int = 44) -> str:
    name = " ".join(name.split())
    return name if len(name) <= longest else name[: longest - 1] + "…"
