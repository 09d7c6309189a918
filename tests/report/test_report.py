import re
import shutil
import sys

import pdfa
import pytest
from pypdf import PdfReader

from pipeqra.report.document import Document
from pipeqra.report.errors import ReportError
from pipeqra.report.formats.pdf import write_report
from pipeqra.report.results import Results
from pipeqra.report.words import Words, catalogue
from pipeqra.study.starting.starter import example_names, write_example
from support import SITE, pipeqra, run_stages

AWKWARD = "<b>{{ 7*7 }}</b> $\\x$ {0}"


def russian(value, digits):
    """Written without the product's own typography."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return (
        mantissa.replace(".", ",") + "·10" + "".join("⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".index(c)] for c in str(int(exponent)))
    )


@pytest.fixture(scope="module")
def run(assessed):
    lines = [SITE.line(status="designed"), SITE.line("other", [(-5000, 4000), (5000, 4000)])]
    places = [SITE.box("1", 0, 200, 300, 500, 300, name=AWKWARD), SITE.point("2", 0, 4300, 20, name="Ясное")]
    return assessed(pipelines=lines, places=places)


@pytest.fixture(scope="module")
def pdf(run, warehouse):
    return write_report(warehouse, run.run_id, lang="ru")


@pytest.fixture(scope="module")
def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]


def test_the_first_page_gives_the_verdict_the_worst_place_its_driver_and_the_remedy(run, pages):
    value, limit = run.query("SELECT value, limit_value FROM verdicts WHERE subject_id = '1'").to_numpy()[0]
    scenario, share = run.query(
        "SELECT scenario, sum(potential_risk_per_year) / sum(sum(potential_risk_per_year)) OVER () AS share "
        "FROM place_risk_shares WHERE place_id = '1' GROUP BY scenario ORDER BY share DESC"
    ).to_numpy()[0]
    first = pages[0]
    assert "Риск превышает допустимый" in first
    assert AWKWARD.replace(" ", "") in first.replace(" ", "")
    assert russian(value, 2) in first
    assert f"кратность превышения — {value / limit:.3g}".replace(".", ",") in first
    assert re.search(rf"«С{scenario[1:]}: [^»]*» \({100 * share:.0f} %\)", first)
    assert "УТВЕРЖДАЮ" in pages[1]


@pytest.mark.parametrize(
    ("label", "query"),
    [
        ("Ожидаемая частота аварий, 1/год", "SELECT sum(accidents_per_year) FROM sections"),
        ("Коллективный риск, чел./год", "SELECT sum(frequency_per_year * public_deaths) FROM accidents"),
    ],
)
def test_the_pdfs_totals_are_the_warehouses(run, pages, label, query):
    assert f"{label} {russian(run.one(query), 3)}" in " ".join(pages)


def test_the_pdfs_row_of_a_place_and_of_the_damage_are_the_warehouses(run, pages):
    text = " ".join(pages)
    place = run.query("FROM place_risk WHERE place_id = '2'").iloc[0]
    risks = (place[f"{kind}_risk_per_year"] for kind in ("potential", "collective", "individual"))
    assert re.search(r"Ясное 20 \d+ " + " ".join(russian(risk, 2) for risk in risks), text)
    thousands = run.one("SELECT sum(damage_rub_per_year) / 1e3 FROM expected_damage")
    assert f"Всего {thousands:,.2f}".replace(",", " ").replace(".", ",") in text


def test_every_page_carries_the_run_and_its_fingerprint(run, pages):
    stamp = f"Расчёт № {run.run_id} · исходные данные {run.one('SELECT input_fingerprint[:16] FROM run')}"
    assert [number for number, page in enumerate(pages) if stamp not in page] == []


def test_tables_and_figures_are_numbered_in_order_and_each_figure_is_drawn(pdf, pages):
    tables, figures = (
        list(map(int, re.findall(rf"{word} (\d+) —", " ".join(pages)))) for word in ("Таблица", "Рисунок")
    )
    assert tables == list(range(1, len(tables) + 1))
    assert figures == list(range(1, len(figures) + 1))
    assert len({name for page in PdfReader(pdf).pages for name in page.images.keys()}) == len(figures) > 8  # noqa: SIM118


def test_the_contents_and_the_bookmarks_give_the_pages_of_their_headings(pdf, pages):
    reader = PdfReader(pdf)
    marks = {mark.title: reader.get_destination_page_number(mark) for mark in reader.outline if isinstance(mark, dict)}
    for title in ("Приложение 1. Расчётно-пояснительная записка", "Приложение 2. Информационный лист"):
        assert pages[marks[title]].startswith(title)
        assert re.search(rf"{title}[ .]*{marks[title] + 1}\b", pages[2])


def test_the_pdf_keeps_the_rules_of_pdf_a_and_embeds_no_file(pdf):
    assert pdfa.violations(pdf.read_bytes()) == []
    assert not PdfReader(pdf).attachments


@pytest.mark.slow
def test_another_process_writes_the_same_bytes_after_the_study_is_gone(run, warehouse, pdf, tmp_path):
    shutil.rmtree(run.one("SELECT study_path FROM run"))
    out = tmp_path / "again.pdf"
    where = "--warehouse", warehouse.folder, "--run", run.run_id, "--lang", "ru", "--out", out
    done = pipeqra("report", *where, TZ="Asia/Omsk", PYTHONHASHSEED="7")
    assert done.returncode == 0, done.stderr
    assert out.read_bytes() == pdf.read_bytes()


def test_the_public_sheet_alone_holds_nothing_of_the_note(run, warehouse):
    [page] = PdfReader(write_report(warehouse, run.run_id, lang="en", part="sheet")).pages
    reach_m = run.one("SELECT max(greatest(along_m, across_m)) FROM zones WHERE effect = 'lethality' AND level = 0.01")
    years = 1 / run.one("SELECT sum(accidents_per_year) FROM pipeline_risk")
    assert f" {years:,.0f} {reach_m:.0f} " in page.extract_text()
    assert "Calculation note" not in page.extract_text()


def test_lines_that_were_left_out_are_named_first_and_qualify_the_verdict(run, warehouse):
    names = [f"lost-{number:02d}" for number in range(12)]
    with warehouse.reading(run.run_id) as connection:
        results = Results(connection, "other")
        connection.execute(
            "CREATE OR REPLACE TEMP VIEW warnings AS SELECT 'line_skipped' AS code, subject_id, "
            f"subject_id || '!' AS message_en, '' AS message_ru FROM unnest({names}) AS lost(subject_id)"
        )
        page = Document.gather(results, "en").html()
    first = page[page.index("<body>") : page.index("</section>")]
    assert ", ".join(names) in first
    assert "the assessment is incomplete" in first
    assert "The risk is acceptable" not in page
    assert all(f"{name}!" in page for name in names)


def test_the_report_of_one_line_leaves_out_the_others_places(run, html):
    page = html(run, pipeline_id="other")
    assert "Ясное" in page
    assert "7*7" not in page
    assert "The risk is acceptable" in page


def test_a_study_with_no_places_is_not_called_acceptable(assessed, html):
    page = html(assessed(pipelines=[SITE.line()]))
    assert "Nothing was judged" in page
    assert "The risk is acceptable" not in page


@pytest.mark.parametrize("name", example_names())
@pytest.mark.slow
def test_a_russian_report_has_no_gap_and_no_english(tmp_path, warehouse, html, name):
    write_example(tmp_path, name)
    if name in ("oil", "seismic", "setback"):
        # Coarse, to be quick: hills give hundreds of pools.
        with (tmp_path / "study.toml").open("a", encoding="utf-8") as settings:
            settings.write("\n[parameters.numerics]\nfootprint_nodes = 24\npool_ladder_ratio = 1.6\n")
    page = html(run_stages(tmp_path, warehouse), "ru")
    text = re.sub(r"<[^>]*>", " ", re.sub(r'<(span|td) class="key">[^<]*|«[a-z_]+»|&\w+;', "", page))
    text = re.sub(r"\S+\.(csv|geojson|toml|md)|Invented data|pipeqra", "", text)
    assert re.findall(r"\b(?:nan|inf|[A-Za-z]?[a-z_]{4,})\b", text) == []


def test_without_pango_the_message_says_what_to_install(assessed, warehouse, monkeypatch):
    class NoPango:
        def find_spec(self, name, *_):
            if name == "weasyprint":
                raise OSError("cannot load library 'libpango-1.0-0'")

    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.setattr(sys, "meta_path", [NoPango(), *sys.meta_path])
    with pytest.raises(ReportError, match="apt-get install libpango"):
        write_report(warehouse, assessed(pipelines=[SITE.line()]).run_id)


def test_both_languages_have_the_same_phrases_with_the_same_blanks():
    def shape(phrase):
        if isinstance(phrase, dict):
            return {key: shape(item) for key, item in phrase.items()}
        return [shape(item) for item in phrase] if isinstance(phrase, list) else set(re.findall(r"{\w+}", phrase))

    assert shape(catalogue("ru")) == shape(catalogue("en"))


def test_russian_number_typography():
    words = Words("ru")
    assert [words.scientific(2.8e-8), words.scientific(1e-4, trim=True), words.scientific(9.96e-5)] == [
        "2,8·10⁻⁸",
        "10⁻⁴",
        "1,0·10⁻⁴",
    ]
    assert [words.number(12345.6), words.number(0.05760), words.fixed(-2.5, 1)] == ["12\xa0346", "0,0576", "−2,5"]


def test_a_value_just_over_its_limit_is_not_rounded_onto_it():
    assert Words("en").versus(1.004e-4, 1e-4) == "1.004·10⁻⁴"
    assert Words("en").ratio(1.0004) == "1.0004"


@pytest.mark.parametrize("part", ["declaration", "note", "sheet"])
def test_every_part_says_that_a_study_is_incomplete_and_names_the_kilometres(assessed, html, part):
    tables = {"places": [SITE.box("P", 0, 300, 9, 309, 1)], "coverage": [SITE.box("c", -9000, -900, 9000, 900, None)]}
    page = html(assessed(pipelines=[SITE.line(points=[(-900, 0), (900, 0)])], **tables), part=part)
    assert "the assessment is incomplete" in page
    assert "L, km 0.00–1.80" in page
    assert "The risk is acceptable" not in page
    assert part == "sheet" or ("P, 300 m against 350 m" in page and "fire law 123-FZ" in page)
