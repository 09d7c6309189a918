"""The PDF of a study whose text and pictures are as awkward as they come."""

import io
import logging
import warnings
from pathlib import Path

import pdfa
import pytest
from PIL import Image
from pypdf import PdfReader

from pipeqra.report.formats import pdf as pdf_module
from pipeqra.report.formats.pdf import write_report
from pipeqra.report.formats.workbook import write_workbook
from pipeqra.report.printable import fit_to_print
from support import SITE, run_stages, write_study

# Unicode has not assigned it, so no font has it.
UNKNOWN = "\u0378"
LONG = "Верхнее&Нижнее" * 220


@pytest.fixture(scope="module")
def run(tmp_path_factory, warehouse):
    folder = write_study(
        tmp_path_factory.mktemp("awkward"),
        f'name = "Red\\u001b[31m {UNKNOWN} {"N" * 20_000}"\nlanguage = "en"',
        pipelines=[SITE.line(name=LONG[::-1])],
        places=[SITE.point("1", 0, 200, 5, name=LONG), SITE.point("2", 0, 250, 5, name=f"Ясное {UNKNOWN}")],
    )
    (folder / "declaration").mkdir()
    (folder / "declaration" / "activity.md").write_text("![Stamp](stamp.jpg)\n\n![Logo](logo.png)")
    Image.new("CMYK", (40, 30), (0, 255, 255, 0)).save(folder / "declaration" / "stamp.jpg")
    Image.new("RGBA", (20, 10), (0, 0, 255, 128)).save(folder / "declaration" / "logo.png")
    return run_stages(folder, warehouse)


@pytest.fixture(scope="module")
def made(run, warehouse):
    """The information sheet, and all that was logged or warned of on the way."""
    said = []
    listener = logging.Handler(logging.WARNING)
    listener.emit = lambda record: said.append(record.getMessage())
    own = logging.getLogger("pipeqra")
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True, action="always") as raised:
        patch.delenv("PIPEQRA_DEBUG", raising=False)
        patch.setattr(logging.getLogger(), "handlers", [listener])
        patch.setattr(own, "handlers", [])
        patch.setattr(own, "propagate", True)
        pdf = write_report(warehouse, run.run_id, part="sheet").read_bytes()
    return pdf, said + [str(found.message) for found in raised if found.category is UserWarning]


def test_it_keeps_the_rules_of_pdf_a(made):
    assert pdfa.violations(made[0]) == []


def test_a_cmyk_picture_keeps_its_colour(made):
    [stamp] = [image for image in pdfa.images(made[0]) if image["/Width"] == 40]
    assert Image.open(io.BytesIO(stamp.get_data())).getpixel((5, 5)) == pytest.approx((255, 0, 0), abs=4)


def test_a_letter_that_no_font_has_is_marked_and_told_of_once_in_our_own_words(made):
    pdf, [said] = made
    assert said.startswith(f"no font on this machine has {UNKNOWN} (U+0378)")
    assert "Red [31m \ufffd NNN" in PdfReader(io.BytesIO(pdf)).metadata.title


def test_a_long_name_is_cut_before_it_is_typeset_and_is_whole_in_the_warehouse(run, warehouse, monkeypatch, tmp_path):
    """The time to set a word in a narrow column grows as the square of its length."""
    monkeypatch.setattr(pdf_module, "_typeset", lambda html, _: html.encode())
    monkeypatch.setattr("pipeqra.report.figures.drawing.FigureCanvasAgg.print_to_buffer", lambda _: (bytes(4), (1, 1)))
    html = write_report(warehouse, run.run_id, out=tmp_path / "page.html").read_text(encoding="utf-8")
    assert LONG[:249].replace("&", "&amp;") + "…" in html
    assert not [name for name in (LONG, LONG[::-1], "N" * 300) if name[:260].replace("&", "&amp;") in html]
    assert run.one("SELECT name FROM input_places WHERE place_id = '1'") == LONG


def test_cutting_a_name_leaves_a_picture_whole():
    page = f'<img src="data:image/png;base64,{"A" * 400}"><p>{"A" * 300}</p>'
    assert fit_to_print(page, ["A" * 300]) == f'<img src="data:image/png;base64,{"A" * 400}"><p>{"A" * 249}…</p>'


@pytest.mark.parametrize("kind", ["pdf", "xlsx"])
def test_a_file_that_windows_will_not_replace_is_named_and_kept(run, warehouse, monkeypatch, tmp_path, kind):
    def refuse(draft, _):
        raise PermissionError(13, "Отказано в доступе", str(draft))

    (out := tmp_path / f"open.{kind}").write_text("earlier")
    monkeypatch.setattr(pdf_module.Document, "gather", lambda *_: None)
    monkeypatch.setattr(pdf_module, "render", lambda *_: b"%PDF")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(OSError, match=rf"open\.{kind} cannot be replaced: it is open in another program"):
        (write_report if kind == "pdf" else write_workbook)(warehouse, run_id=run.run_id, out=out)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
