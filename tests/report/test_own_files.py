"""The operator's texts, templates and maps."""

import base64
import io
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader
from pyproj import Transformer

from pipeqra.models.geometry.geodesy import LocalPlane
from pipeqra.report.errors import ReportError
from pipeqra.report.figures.backdrop import Raster
from pipeqra.report.formats.pdf import render
from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from support import SITE, run_stages, write_study

TYPED = "<b>{{ 7*7 }}</b> $x$ [link](notes.txt)"


def picture(style="PNG", image=None, **options):
    (image or Image.new("RGB", (40, 30), "red")).save(data := io.BytesIO(), style, **options)
    return data.getvalue()


def study(folder, files):
    write_study(folder, 'language = "en"\n[operator]\nname = "N"', pipelines=[SITE.line()])
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


@pytest.fixture(scope="module")
def document(tmp_path_factory, warehouse, gathered):
    files = {
        "declaration/activity.md": f"# Own heading\n{TYPED}\n\n![The gate](фото/gate.png)",
        "declaration/фото/gate.png": picture(),
        "declaration/warning.md": "For both.",
        "declaration/warning.en.md": "A siren sounds.",
        "declaration/actions.ru.md": "Уходите от огня.".encode("cp1251"),
        "templates/sheet.html": '{% include "pipeqra/sheet.html" %}<p>Added to run {{ run.run_id }}</p>',
        "templates/extra.css": "@page { size: A5 }",
    }
    return gathered(run_stages(study(tmp_path_factory.mktemp("own"), files), warehouse))


def with_template(document, text):
    return replace(document, own_files=[SimpleNamespace(kind="template", name="sheet.html", content=text)])


def test_texts_stay_as_typed_gaps_are_marked_and_the_studys_templates_are_used(document):
    reader = PdfReader(io.BytesIO(render(document, "sheet")))
    text = " ".join(" ".join(page.extract_text() for page in reader.pages).split())
    for expected in (TYPED, "Figure 1 — The gate", "A siren sounds.", f"Added to run {document.run.run_id}"):
        assert expected in text
    assert "For both." not in text
    assert text.count("To be written by the operator.") == text.count("declaration/actions.md") == 1
    assert "Phone: [not given]" in text
    assert float(reader.pages[0].mediabox.width) == pytest.approx(148 / 25.4 * 72)


def test_check_lists_the_gaps_in_the_language_of_the_report(tmp_path, cli):
    files = {"declaration/process.md": "Text", "declaration/history.ru.md": "Текст", "declaration/actions.md": " "}
    status, out, _ = cli("check", study(tmp_path, files))
    assert status == 0
    assert ["process.md" in out, "history.md" in out, "actions.md" in out] == [False, True, True]
    assert "[operator]: facility, register_number" in out


@pytest.mark.parametrize(
    "template",
    [
        "{{ t.__class__.__mro__ }}",
        "{{ parts.distance.profiles[0].risks.tofile('FOLDER/written') }}",
        "{% include 'FOLDER/outside.css' %}",
        '<img src="file://FOLDER/outside.png">',
        '<img src="outside.png">',
        '<link rel="attachment" href="file://FOLDER/outside.css">',
        '<style>@import "file://FOLDER/outside.css";</style>',
        "{{ no_such_name }}",
    ],
)
def test_a_template_reaches_nothing_outside_the_run(document, tmp_path, template):
    (tmp_path / "outside.png").write_bytes(picture())
    (tmp_path / "outside.css").write_text("p { color: red }")
    with pytest.raises(ReportError, match="the study's templates"):
        render(with_template(document, template.replace("FOLDER", tmp_path.as_posix())), "sheet")
    assert not (tmp_path / "written").exists()


WORLD = "10\n0\n0\n-10\n5565000\n7559000"


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"declaration/proces.md": "x"}, "did you mean 'process'"),
        ({"declaration/process.de.md": "x"}, "process.ru.md"),
        ({"declaration/process.md": "![](../../outside.png)"}, "is not a PNG or JPEG file in declaration/"),
        ({"declaration/a.png": picture()[:60]}, "cannot be read as an image"),
        ({"templates/titel.html": "x"}, "did you mean 'title.html'"),
        ({"templates/title.html": "x\n{% if %}"}, "row 2: not a valid template"),
        ({"maps/a.png": picture()}, "is not georeferenced"),
        ({"maps/a.png": picture(), "maps/a.pgw": "1 2"}, "expected six numbers"),
        ({"maps/a.png": picture(), "maps/a.pgw": WORLD}, "names no coordinate system"),
        ({"maps/a.png": picture(), "maps/a.pgw": WORLD, "maps/a.prj": "nonsense"}, "is unknown"),
        ({"maps/a.png": picture(), "maps/a.pgw": WORLD, "maps/a.prj": "EPSG:4326"}, "off the earth"),
        ({"maps/a.png": picture(), "maps/a.pgw": "0 0 0 0 1 1", "maps/a.prj": "EPSG:3857"}, "no size"),
    ],
)
def test_a_faulty_file_is_refused_before_the_run(tmp_path, files, message):
    with pytest.raises(StudyError, match=message):
        load_study(study(tmp_path, files))


def test_a_link_out_of_the_study_is_refused(tmp_path):
    (tmp_path / "private.md").write_text("x")
    folder = study(tmp_path / "study", {"declaration/history.md": "x"})
    try:
        (folder / "declaration" / "process.md").symlink_to(tmp_path / "private.md")
    except OSError:
        pytest.skip("this system makes no links")
    with pytest.raises(StudyError, match="link out of the study"):
        load_study(folder)


def test_a_map_of_somewhere_else_and_an_unread_file_are_warned_of(tmp_path):
    files = {
        "maps/a.png": picture(),
        "maps/a.pgw": "1 0 0 -1 0 0",
        "maps/a.prj": "EPSG:3857",
        "declaration/a.docx": "x",
    }
    found = {(notice.code, notice.subject_id) for notice in load_study(study(tmp_path, files)).notices}
    assert {("raster_elsewhere", "maps/a.png"), ("unused_file", "declaration/a.docx")} <= found


@pytest.mark.parametrize(("epsg", "is_geotiff"), [(3857, False), (32638, True), (28409, False)])
def test_a_mark_on_a_raster_lands_where_proj_puts_it(tmp_path, warehouse, epsg, is_geotiff):
    """A pixel of 20 m, so that a slip of half a pixel would show. Zone 38 is 5° away, so its grid is turned."""
    x, y = Transformer.from_crs(4326, epsg, always_xy=True).transform(*SITE.degrees([(300, 200)])[0])
    image = Image.new("RGB", (201, 201), "white")
    image.putpixel((100, 100), (0, 0, 0))
    files = {"maps/a.png": picture(image=image), "maps/a.pgw": f"20 0 0 -20 {x - 2000} {y + 2000}"}
    files["maps/a.prj"] = f"EPSG:{epsg}"
    if is_geotiff:
        keys = (1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, epsg)
        tags = {33550: (20.0, 20.0, 0.0), 33922: (0.0, 0.0, 0.0, x - 2010, y + 2010, 0.0), 34735: keys}
        files = {"maps/a.tif": picture("TIFF", image, tiffinfo=tags)}
    run = run_stages(study(tmp_path, files), warehouse)
    [row] = run.query("FROM input_rasters").itertuples()
    warped = Raster(row).warped(LocalPlane(50, 56), (500, 500), (1000, 1000))
    dark = 255 - np.asarray(warped.convert("L"), dtype=float)
    down, right = ((dark * grid).sum() / dark.sum() + 0.5 for grid in np.indices(dark.shape))
    assert (right - 500, 500 - down) == pytest.approx((300, 200), abs=1)
    assert Raster(row).warped(LocalPlane(51, 56), (500, 500), (1000, 1000)) is None
    assert not run.one("SELECT count(*) FROM warnings WHERE code = 'raster_elsewhere'")


def test_a_raster_lies_under_the_plans(tmp_path, warehouse, gathered):
    files = {"maps/a.png": picture(image=Image.new("RGB", (40, 40), "#00ffff")), "maps/a.prj": "EPSG:4326"}
    run = run_stages(study(tmp_path, files | {"maps/a.pgw": "0.01 0 0 -0.01 49.8 56.2"}), warehouse)
    plans = gathered(run).parts["risk_map"]
    for plan in (plans["plans"][0][1], plans["zones"][0]["plan"]):
        pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(plan().partition(",")[2]))))
        assert 0.1 < (pixels == (0, 255, 255)).all(axis=-1).mean() < 0.8
