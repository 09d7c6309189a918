"""The console in Russian, as a user meets it."""

import pickle
import re

import pytest
import xlsxwriter

from pipeqra.study.loading import load_study
from pipeqra.study.messages import language
from pipeqra.study.messages.faults import StudyError
from pipeqra.study.messages.language import VARIABLES, in_russian, say, user_language
from support import ROOT, SITE, write_study

ENGLISH = re.compile(r"\b(the|is|are|of|for|not|no|and|or|to|in|with|Usage|Options|Error|Warning|expected)\b(?![-_])")


@pytest.fixture
def russian(monkeypatch):
    monkeypatch.setenv("PIPEQRA_LANG", "ru")


def english_in(text):
    return [line for line in text.splitlines() if ENGLISH.search(re.sub(r"--[\w-]+", "", line))]


def readme_workbook(path):
    """The sheets that README.ru.md shows."""
    sheets = re.findall(r"Лист \*\*(.+?)\*\*.*\n\n((?:\|.*\n)+)", (ROOT / "README.ru.md").read_text(encoding="utf-8"))
    with xlsxwriter.Workbook(path) as book:
        for name, table in sheets:
            sheet = book.add_worksheet(name)
            for number, line in enumerate(line for line in table.splitlines() if "---" not in line):
                cells = line.strip("| ").split(" | ")
                sheet.write_row(number, 0, [float(x.replace(",", ".")) if x[0].isdigit() else x for x in cells])
    return path


@pytest.mark.parametrize(
    ("variables", "windows", "expected"),
    [
        ({}, 0, "en"),
        ({}, 0x419, "ru"),
        ({}, 0x409, "en"),
        ({"LANG": "ru_RU.UTF-8"}, 0, "ru"),
        ({"LANG": "Russian_Russia.1251"}, 0, "ru"),
        ({"LANG": "rue_UA"}, 0, "en"),
        ({"LANG": "ru_RU.UTF-8", "LC_ALL": "C"}, 0, "en"),
        ({"LANG": "en_US.UTF-8", "LC_MESSAGES": "ru_KZ", "LC_ALL": ""}, 0, "ru"),
        ({"LANG": "en_US.UTF-8", "LANGUAGE": "kk:ru:en"}, 0, "ru"),
        ({"LC_ALL": "ru_RU", "PIPEQRA_LANG": "en"}, 0x419, "en"),
        ({"LC_ALL": "C", "PIPEQRA_LANG": "RU"}, 0, "ru"),
    ],
)
def test_the_language_follows_the_locale(monkeypatch, variables, windows, expected):
    for name in VARIABLES:
        monkeypatch.delenv(name, raising=False)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(language, "_windows_language", lambda: windows)
    assert user_language() == expected


@pytest.mark.parametrize(
    ("count", "words"), [(1, "1 строка"), (3, "3 строки"), (12, "12 строк"), (21, "21 строка"), (1005, "1 005 строк")]
)
def test_a_word_fits_its_count(count, words):
    message = say("{file}: {table}, {count:,} {count:row|rows}", file="a.{csv}", table="places", count=count)
    assert in_russian(message) == f"a.{{csv}}: places, {words}"


def test_help_is_russian(cli, russian):
    status, top, _ = cli("--help")
    commands = re.findall(r"^  ([a-z]+) ", top, flags=re.MULTILINE)
    assert (status, english_in(top), "run" in commands) == (0, [], True)
    assert [line for name in commands for line in english_in(cli(name, "--help")[1])] == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "Команды:"),
        ("rnu", "нет команды 'rnu'"),
        ("run", "не указан аргумент"),
        ("run a b", "лишние аргументы"),
        ("run a --lnag ru", "нет параметра --lnag"),
        ("run a --lang", "нужно значение"),
        ("run a --lang de", "не входит в число допустимых"),
        ("run a --method b", "ожидается sto-351 или"),
        ("serve a", "не указан параметр '--cron'"),
        ("prune --keep many", "целое число"),
        ("report --out .", "папка, а не файл"),
        ("check absent", "нет такого файла"),
    ],
)
def test_usage_errors_are_russian(cli, russian, line, words):
    status, _, error = cli(*line.split())
    assert (status, words in error, english_in(error)) == (2, True, [])


def test_faults_are_russian_on_the_console_and_english_in_python(cli, russian, tmp_path):
    places = "id,population,lat,lon\n" + "".join(f"p{i},-1.5,56,50\n" for i in range(8))
    write_study(tmp_path, "name = Север", pipelines=[SITE.line(pressure_mpa=74, soil="lom")], places=places)
    status, _, error = cli("check", tmp_path)
    assert (status, english_in(error)) == (2, [])
    for words in ("places.csv, строка 2, столбец population", "задано -1,5", "ещё 5 таких ошибок", "бар или кгс/см²"):
        assert words in error
    with pytest.raises(StudyError) as caught:
        load_study(tmp_path)
    assert "places.csv, row 2, column population: expected a number" in str(caught.value)
    assert in_russian(pickle.loads(pickle.dumps(caught.value))) in error


def test_what_is_stored_does_not_depend_on_the_locale(monkeypatch, tmp_path):
    write_study(tmp_path, pipelines=[SITE.line(), SITE.line("B", [(0, 900), (900, 900)], diameter_mm=1)])
    english = load_study(tmp_path, skip_invalid=True).tables["warnings"]
    monkeypatch.setenv("PIPEQRA_LANG", "ru")
    assert load_study(tmp_path, skip_invalid=True).tables["warnings"].equals(english)
    assert english_in("\n".join(english["message_ru"])) == []


@pytest.mark.parametrize("style", ["csv", "json"])
def test_output_for_programs_does_not_depend_on_the_locale(cli, monkeypatch, style):
    english = cli("parameters", "--format", style)
    monkeypatch.setenv("PIPEQRA_LANG", "ru")
    assert cli("parameters", "--format", style) == english


def test_the_workbook_of_the_russian_readme_is_read(cli, russian, tmp_path):
    status, shown, warnings = cli("check", readme_workbook(tmp_path / "объект.xlsx"))
    assert (status, english_in(shown + warnings)) == (0, [])
    assert "ошибок нет. Трубопроводов и резервуаров: 1, всего 3,8 км" in shown
    assert load_study(tmp_path / "объект.xlsx").tables["input_places"]["population"].tolist() == [120, 40]
