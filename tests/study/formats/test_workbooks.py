"""A workbook means what it shows. The files in books/ were saved by LibreOffice; make.py there says what they hold."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from forms import codes, refusal, study_with

from pipeqra.study.formats import read_sheets
from pipeqra.study.loading import load_study

BOOKS = Path(__file__).parent / "books"


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_formats_merged_cells_and_hidden_parts(kind):
    study = load_study(BOOKS / f"shown.{kind}")
    places, sections = study.tables["input_places"], study.tables["input_sections"]
    assert places["population"].tolist() == [1300, 200]
    assert places["presence"].tolist() == [0.65, 0.4]
    assert places["vulnerability"].tolist() == [0.125, 1]
    assert study.tables["input_valves"]["km"].tolist() == [1.25, 3.105]
    assert set(sections["pipeline_id"]) == {"007"}
    assert set(sections["pressure_mpa"]) == {5.4}
    assert sections.query("wall_mm == 21")["to_km"].tolist() == [1.5, 3]
    hidden = {(code, subject.partition("[")[2]) for code, subject in codes(study) if code.startswith("hidden")}
    assert hidden == {("hidden_rows", "places]"), ("hidden_columns", "places]"), ("hidden_sheet", "valves]")}


def places_book(folder, header, value, code):
    with xlsxwriter.Workbook(study_with(folder, places=None) / "places.xlsx") as book:
        sheet = book.add_worksheet()
        cells = {"id": "a", "lat": 56.002, "lon": 50.01, "population": 10, header: value}
        sheet.write_row(0, 0, cells)
        sheet.write_row(1, 0, cells.values())
        sheet.write(1, list(cells).index(header), value, book.add_format({"num_format": code}))
    return folder


@pytest.mark.parametrize(("code", "words"), [("0.0,", "holds 1300 but shows 1.3"), ("0%", "no share")])
def test_a_format_that_contradicts_its_column_is_refused(tmp_path, code, words):
    assert words in refusal(places_book(tmp_path, "population", 1300, code))


def test_a_doubtful_column_is_refused_where_formats_are_unknown(tmp_path, monkeypatch):
    monkeypatch.setattr(read_sheets, "looks_of", lambda _: {})
    assert "save as .xlsx" in refusal(places_book(tmp_path, "presence, %", 0.8, "0%"))


CELL = '<t:table-cell o:value-type="string" {}><x:p>a{}</x:p></t:table-cell>'
ROW = '<t:table-row t:number-rows-repeated="{}">{}</t:table-row>'
WIDE = 't:number-columns-repeated="1000"'
SWOLLEN = {
    "far": ROW.format(15_000, "<t:table-cell/>") + ROW.format(1, f"<t:table-cell {WIDE}/>" + CELL.format("", "")),
    "repeated": ROW.format(15_000, CELL.format(WIDE, "")),
    "spaces": ROW.format(1, CELL.format("", '<x:s x:c="2000000000"/>')),
}
CAPPED = """
import resource, sys
from pathlib import Path
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.formats.raw import Hints
from pipeqra.study.formats.read_sheets import read_sheet
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + 200_000_000,) * 2)
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        read_sheet(path, None, Hints())
    except UnreadableError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory as Linux does")
def test_tiny_files_that_expand_hugely_are_refused_under_a_cap(tmp_path):
    spaces = {"o": "office", "t": "table", "x": "text"}
    declared = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in spaces.items())
    for name, rows in SWOLLEN.items():
        with zipfile.ZipFile(tmp_path / f"{name}.ods", "w") as archive:
            body = f'<o:body><o:spreadsheet><t:table t:name="a">{rows}</t:table></o:spreadsheet></o:body>'
            archive.writestr("content.xml", f"<o:document-content {declared}>{body}</o:document-content>")
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "id")
        sheet.write(15_000, 1000, "x")
    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, check=True)
    *far, long = done.stdout.splitlines()
    assert len(far) == 3
    assert all("delete what lies far" in line for line in far)
    assert "the limit is" in long
