"""The report as a PDF."""

import base64
import hashlib
import io
import logging
import os
import re
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from datetime import UTC
from pathlib import Path
from typing import Any

import matplotlib
from PIL import Image, ImageOps

from pipeqra.report.document import Document
from pipeqra.report.errors import ReportError
from pipeqra.report.formats.saving import saving
from pipeqra.report.printable import fit_to_print, long_names
from pipeqra.report.results import Results
from pipeqra.study.messages.language import say
from pipeqra.warehouse.database import Warehouse

PANGO_PACKAGES = "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
PANGO_IN_MSYS2 = "mingw-w64-ucrt-x86_64-pango"

# matplotlib's own fonts, so that the text matches the figures on any machine.
_FONTS = {
    "font:regular": "DejaVuSans.ttf",
    "font:bold": "DejaVuSans-Bold.ttf",
    "font:italic": "DejaVuSans-Oblique.ttf",
}
_RENDERING = threading.Lock()


def write_report(
    warehouse: Warehouse,
    run_id: int | str | None = None,
    pipeline_id: str | None = None,
    lang: str | None = None,
    out: Path | None = None,
    part: str = "all",
) -> Path:
    """Write a run's report from the warehouse alone, by default into its reports folder, and return the path."""
    with warehouse.reading(run_id) as connection:
        document = Document.gather(Results(connection, pipeline_id), lang)
        names_to_cut = long_names(connection)
    if out is None:
        line = "-" + re.sub(r"[^\w.-]", lambda found: f"%{ord(found[0]):02X}", pipeline_id)[:80] if pipeline_id else ""
        tail = "" if part == "all" else f"-{part}"
        out = warehouse.reports_folder / f"run-{document.run.run_id}{line}-{document.words.language}{tail}.pdf"
    with saving(out) as draft:
        draft.write_bytes(render(document, part, names_to_cut))
    return out


def render(document: Document, part: str = "all", names_to_cut: Sequence[str] = ()) -> bytes:
    """PDF/A-3b. Nothing in it depends on when it is made."""
    with _RENDERING, _dated(int(document.run.finished_at.replace(tzinfo=UTC).timestamp())), _hushed() as missing:
        _require_pango(document.run.run_id)
        html = fit_to_print(document.html(part), names_to_cut)
        refused: list[str] = []
        pdf = _typeset(html, refused)
        if missing:
            # PDF/A forbids the box that stands for a letter that no font has.
            letters = " ".join(f"{chr(code)} (U+{code:04X})" for code in sorted(missing)[:5])
            logging.getLogger(__name__).warning(
                say("no font on this machine has {letters}; the PDF shows \ufffd for each such sign", letters=letters)
            )
            pdf = _typeset(html.translate(dict.fromkeys(missing, "\ufffd")), refused)
    if refused:
        raise ReportError(
            say(
                "run {run_id} is recorded, but the study's templates ask for {refused}. A report fetches "
                "nothing: put a picture in the study's folder `declaration`, and show it as "
                "{{{{ pictures['NAME.png'] }}}}",
                run_id=document.run.run_id,
                refused=refused[0],
            )
        )
    return pdf


def _require_pango(run_id: int) -> None:
    try:
        # Without Pango the import prints advice of its own, and raises OSError.
        with redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError as error:
        advice = {
            "win32": say("Install MSYS2, and in its UCRT64 shell: pacman -S {package}", package=PANGO_IN_MSYS2),
            "darwin": "brew install pango",
        }.get(sys.platform, say("On Debian or Ubuntu: sudo apt-get install {packages}", packages=PANGO_PACKAGES))
        raise ReportError(
            say(
                "run {run_id} is recorded, but its PDF needs the Pango library. {advice}. Then run `pipeqra report`. "
                "({error})",
                run_id=run_id,
                advice=advice,
                error=error,
            )
        ) from None


def _typeset(html: str, refused: list[str]) -> bytes:
    from weasyprint import HTML
    from weasyprint.text.fonts import FontConfiguration

    # With a base, a relative address too reaches the fetcher, and is not dropped in silence.
    page = HTML(string=html, base_url="file:///", url_fetcher=_fetcher(refused))
    pdf = page.write_pdf(
        font_config=FontConfiguration(),
        finisher=_without_interpolation,
        pdf_variant="pdf/a-3b",
        pdf_identifier=hashlib.sha256(html.encode()).hexdigest()[:32].encode(),
    )
    return bytes(pdf)


def _without_interpolation(_document: Any, pdf: Any) -> None:
    """ISO 19005 forbids it. `image-rendering` would not reach a study's own style sheet, or an image within an SVG."""
    for item in pdf.objects:
        if "Interpolate" in getattr(item, "extra", ()):
            item.extra["Interpolate"] = "false"


def _fetcher(refused: list[str]) -> Any:
    """Serves the fonts and `data:` URIs, and notes every other address in `refused`."""
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class Fetcher(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url in _FONTS:
                font = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / _FONTS[url]
                return URLFetcherResponse(url, font.read_bytes(), {"Content-Type": "font/ttf"})
            if not url.startswith("data:"):
                refused.append(url)
                raise ValueError(url)
            if converted := _in_rgb(url):
                return URLFetcherResponse(url, converted, {"Content-Type": "image/jpeg"})
            return super().fetch(url, headers)

    return Fetcher(allowed_protocols=["data"])


def _in_rgb(url: str) -> bytes | None:
    """A picture in printers' colours, converted: the PDF declares sRGB, beside which PDF/A allows no CMYK."""
    kind, _, data = url.partition(";base64,")
    if kind in ("data:image/jpeg", "data:image/tiff"):
        with suppress(OSError, ValueError), Image.open(io.BytesIO(base64.b64decode(data))) as image:
            if image.mode == "CMYK":
                ImageOps.exif_transpose(image).convert("RGB").save(converted := io.BytesIO(), "JPEG", quality=92)
                return converted.getvalue()
    return None


@contextmanager
def _hushed() -> Iterator[set[int]]:
    """Keep back what the libraries say, but for the code points that WeasyPrint has found in no font."""
    missing: set[int] = set()

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if found := re.match(r"\.notdef .*\(U\+(\w+)\)$", record.getMessage(), re.S):
                missing.add(int(found[1], 16))

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    logger, listener = logging.getLogger("weasyprint"), Listener()
    level, propagates = logger.level, logger.propagate
    logger.addHandler(listener)
    logger.setLevel(logging.WARNING)
    logger.propagate = bool(os.environ.get("PIPEQRA_DEBUG"))
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support|HarfBuzz-Subset")
            yield missing
    finally:
        logger.removeHandler(listener)
        logger.setLevel(level)
        logger.propagate = propagates


@contextmanager
def _dated(seconds: int) -> Iterator[None]:
    """fontTools stamps each embedded font with this variable, or else with the present time."""
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = str(seconds)
    try:
        yield
    finally:
        del os.environ["SOURCE_DATE_EPOCH"]
        if before is not None:
            os.environ["SOURCE_DATE_EPOCH"] = before
