"""No message lacks its Russian. The product's source is read, so a message need not be provoked to be checked."""

import ast
import re
import tomllib
from collections import Counter
from string import Formatter

import pytest
import typer.main

from pipeqra.cli.app import app
from pipeqra.flows.uncertainty.analysis import NAME
from pipeqra.study.data_files import toml_files
from pipeqra.study.messages.language import catalogue
from pipeqra.study.messages.notices import WORDING
from pipeqra.tasks.catalogue import STAGES
from support import ROOT

FOLDERS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["package-dir"]
SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for folder in FOLDERS.values()
    # The formulas raise only for programmers: the readers refuse such input first.
    if folder != "models"
    for path in (ROOT / folder).rglob("*.py")
}
SINKS = re.compile(r"_?(Fault|fault|refuse|tell|print|print_warnings|progress|BadParameter|info|warning|\w+Error)")
"""Calls whose text reaches the user."""
FOR_PROGRAMMERS = {
    "AssertionError",
    "AttributeError",
    "KeyError",
    "TypeError",
    "NotImplementedError",
    "ArithmeticError",
}
MARKS = {"say", "joined", "either", "both", "foreign", "recalled", "suggestion"}
PROSE = re.compile(r"(?<![\w.-])(?!pipeqra )[A-Za-z]{2,}[,:;.]? +[A-Za-z{]|\} [a-z]{2,}\b|^[A-Z][a-z]+[:.]")


def name_of(node):
    """Of the function, if the node is a call."""
    return getattr(node.func, "id", None) or getattr(node.func, "attr", "") if isinstance(node, ast.Call) else ""


def templates():
    return [node.args[0] for tree in SOURCES.values() for node in ast.walk(tree) if name_of(node) == "say"]


def unmarked_texts():
    """Help and the names of stages, which are found by their English."""
    group = typer.main.get_command(app)
    commands = (group, *group.commands.values())
    texts = [text for own in commands for text in (own.help, own.epilog, *(p.help for p in own.params))]
    return {*filter(None, texts), *(stage.name for stage in STAGES), NAME}


def fields(template):
    """A word that follows a count has other forms in Russian, or is not needed there."""
    return {(name, spec, how) for _, name, spec, how in Formatter().parse(template) if name and "|" not in spec}


def slips(tree):
    """English that reaches the user unmarked, a message that loses its Russian, and a `print` that ignores it."""
    constants = _bound(tree.body)
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        nodes = list(ast.walk(function))
        bound = constants | _bound(nodes)
        for call in nodes:
            if not SINKS.fullmatch(name := name_of(call)) or name in FOR_PROGRAMMERS:
                continue
            for argument in (*call.args, *(own.value for own in call.keywords if own.arg != "param_hint")):
                yield from _english(argument, bound)
            if name == "print" and any(name_of(x) in MARKS for own in call.args for x in _outside_spoken(own)):
                yield call


def _bound(nodes):
    """What is assigned to each name."""
    bound = {}
    for node in nodes:
        if isinstance(node, ast.Assign | ast.AugAssign | ast.NamedExpr):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                bound.setdefault(getattr(target, "id", None), []).append(node.value)
    return bound


def _outside_spoken(node):
    if name_of(node) != "spoken":
        yield node
        for child in ast.iter_child_nodes(node):
            yield from _outside_spoken(child)


def _english(node, bound):
    if isinstance(node, ast.Name):
        for value in bound.get(node.id, ()):
            yield from _english(value, bound | {node.id: ()})
    elif isinstance(node, ast.Constant):
        if isinstance(node.value, str) and PROSE.search(node.value):
            yield node
    elif isinstance(node, ast.JoinedStr):
        text = "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
        inner = [part.value for part in node.values if isinstance(part, ast.FormattedValue)]
        inner += [value for own in inner for value in bound.get(getattr(own, "id", ""), ())]
        if PROSE.search(text) or any(name_of(own) in MARKS for own in inner):
            yield node
    elif isinstance(node, ast.Subscript):
        yield from _english(node.value, bound)
    elif isinstance(node, ast.Dict):
        for value in node.values:
            yield from _english(value, bound)
    elif name_of(node) == "say":
        for field in node.keywords:
            yield from _english(field.value, bound)
    elif not isinstance(node, ast.Call | ast.Compare | ast.Attribute) or name_of(node) in ("joined", "join", "spoken"):
        for child in ast.iter_child_nodes(node):
            yield from _english(child, bound)


def test_every_message_has_its_russian_and_no_russian_is_left_over():
    assert [ast.unparse(node) for node in templates() if not isinstance(node, ast.Constant)] == []
    used = {node.value for node in templates()} | unmarked_texts()
    assert sorted(used - catalogue().keys()) == []
    assert sorted(catalogue().keys() - used) == []


def test_a_message_is_translated_once():
    files = toml_files("message_files", "pipeqra.study.messages").values()
    counts = Counter(english for file in files for english in file)
    assert [english for english, count in counts.items() if count > 1] == []


def test_both_languages_have_the_same_fields():
    pairs = [*catalogue().items(), *((texts["en"], texts["ru"]) for texts in WORDING.values())]
    assert [english for english, russian in pairs if fields(english) != fields(russian)] == []
    assert [english for english, russian in pairs if not re.search("[а-яА-Я]", russian)] == []
    forms = [(ru, spec) for _, ru in pairs for _, _, spec, _ in Formatter().parse(ru) if "|" in (spec or "")]
    assert [russian for russian, spec in forms if spec.count("|") != 2] == []


def test_a_message_is_given_its_fields():
    calls = [node for tree in SOURCES.values() for node in ast.walk(tree) if name_of(node) == "say"]
    wanted = [{name for _, name, _, _ in Formatter().parse(call.args[0].value) if name} for call in calls]
    pairs = zip(calls, wanted, strict=True)
    assert [ast.unparse(call) for call, names in pairs if names != {own.arg for own in call.keywords}] == []


def test_no_english_reaches_the_user_unmarked():
    found = {f"{path}:{node.lineno}: {ast.unparse(node)}" for path, tree in SOURCES.items() for node in slips(tree)}
    assert sorted(found) == []


@pytest.mark.parametrize(
    "body",
    [
        'raise UnreadableError("is too long")',
        'faults.append(row.fault("km", f"repeats row {n}"))',
        'message = "no such line"; refuse(key, message if n else say("x"))',
        'tell(say("{a}", a="not at all"))',
        'hint = suggestion(a, b); raise OSError(f"{name}{hint}")',
        'print(say("Done."))',
        'logger.warning("%s is busy", path)',
    ],
)
def test_the_search_for_english_finds_it(body):
    assert list(slips(ast.parse(f"def f(): {body}")))
