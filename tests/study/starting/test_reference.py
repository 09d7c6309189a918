"""The page on inputs, the vocabulary, and the workbook that `init` writes."""

import re
import zipfile

import pytest
from forms import CLEAN, GAS, GAS_ROUTE, assert_same, study_with

from pipeqra.study.formats.sources import READERS
from pipeqra.study.loading import load_study
from pipeqra.study.notation.folding import fold
from pipeqra.study.notation.vocabulary import choice_names, value_names
from pipeqra.study.parsing import settings
from pipeqra.study.parsing.headers import Meaning, names_of
from pipeqra.study.schema import TABLES
from pipeqra.study.starting import reference
from pipeqra.study.starting.starter import example_names, write_example
from pipeqra.study.starting.workbook import gather_into_workbook
from support import ROOT, feature

PAGE = (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8")


def test_the_page_is_what_the_schema_generates():
    assert reference.renewed(PAGE) == PAGE, "run python -m pipeqra.study.starting.reference docs/inputs.md"


def test_the_page_names_every_format_setting_and_column():
    columns = {column.name for spec in TABLES.values() for column in spec.columns}
    assert [
        name for name in (*READERS, *settings.KEYS, *settings.OPERATOR_KEYS, *columns) if f"`{name}`" not in PAGE
    ] == []


@pytest.mark.parametrize("table", TABLES)
def test_each_russian_header_and_value_reads_back_as_itself(table):
    for column in TABLES[table].columns:
        assert names_of(TABLES[table]).meaning(fold(reference.russian_header(table, column))) == Meaning(column)
        for value in column.choices:
            assert {choice_names(column.choices)[fold(name)] for name in value_names(value)} == {value}


@pytest.mark.parametrize(("name", "language"), [*((name, "ru") for name in example_names()), ("gas", "en")])
def test_an_example_as_a_workbook_is_the_same_study(tmp_path, name, language):
    write_example(tmp_path, name)
    expected = load_study(tmp_path)
    found = load_study(gather_into_workbook(tmp_path, language))
    assert_same(found, expected)
    assert (found.notices, found.tables["study_details"].equals(expected.tables["study_details"])) == ([], True)


def test_the_workbook_has_notes_and_lists_and_keeps_text_as_text(tmp_path):
    study_with(tmp_path, pipelines=[feature("LineString", GAS_ROUTE, GAS | {"name": "=1+1"}), CLEAN["pipelines"][1]])
    with zipfile.ZipFile(gather_into_workbook(tmp_path, "ru")) as book:
        text = "".join(book.read(name).decode() for name in book.namelist())
    assert '"газ,нефть"' in text
    assert "Gauge pressure" in text
    assert not re.search("<f[ >]", text)
    lines = load_study(tmp_path).tables["input_pipelines"]
    assert lines[["pipeline_id", "name"]].to_numpy().tolist() == [["МГ-1", "=1+1"], ["007", "Юг"]]


def test_a_file_beside_the_workbook_takes_the_place_of_its_blank_sheet(tmp_path):
    gather_into_workbook(study_with(tmp_path / "a", valves=None), "en")
    (tmp_path / "a" / "valves.csv").write_text(CLEAN["valves"], encoding="utf-8")
    assert_same(load_study(tmp_path / "a"), load_study(study_with(tmp_path / "b")))
