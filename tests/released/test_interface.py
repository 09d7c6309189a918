"""All that release 0.1.0 offered is still there. The lists beside this file were written by that release."""

import importlib
import inspect
from functools import reduce

import pytest

from released import interface

Parameter = inspect.Parameter


def released(name):
    return (interface.HERE / f"{name}.txt").read_text(encoding="utf-8").splitlines()


def released_names():
    for line in released("names"):
        if not line.startswith(" "):
            module = line
            yield module, "", ""
        else:
            name, bracket, call = line.strip().partition("(")
            yield module, name, bracket + call


def takes_the_same_calls(new, call):
    """By position and by keyword, with all the arguments and with the fewest; and positions mean what they meant."""
    old = list(inspect.signature(eval(f"lambda {call[1:-1].replace('=', '=0')}: 0")).parameters.values())
    old = [p for p in old if not (p.name.startswith("_") and p.name != "_" and p.default is not p.empty)]
    kinds, placed = {p.kind for p in new.parameters.values()}, [p for p in old if p.kind < Parameter.VAR_POSITIONAL]
    named = [p for p in old if p.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)]
    only_placed = [p for p in placed if p not in named]
    try:
        bound = new.bind(*(p.name for p in placed), **{p.name: p.name for p in named if p not in placed})
        new.bind(*only_placed, **{p.name: 0 for p in named})
        new.bind(
            *(p for p in only_placed if p.default is p.empty), **{p.name: 0 for p in named if p.default is p.empty}
        )
    except TypeError:
        return False
    has_rest = all(p.kind in kinds for p in old if p.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD))
    return has_rest and all(key == value for key, value in bound.arguments.items() if isinstance(value, str))


@pytest.mark.parametrize(
    ("new", "is_same"),
    [
        (lambda a, b=0, d=0, *, c=0: 0, True),
        (lambda a=0, b=0, c=0: 0, True),
        (lambda b, a=0, *, c=0: 0, False),
        (lambda a, d=0, b=0, *, c=0: 0, False),
        (lambda a, b, *, c=0: 0, False),
        (lambda a, b=0, *, c=0, d: 0, False),
        (lambda a, *, b=0, c=0: 0, False),
        (lambda a, /, b=0, *, c=0: 0, False),
        (lambda a, b=0: 0, False),
    ],
)
def test_a_changed_call_is_told_from_a_widened_one(new, is_same):
    assert takes_the_same_calls(inspect.signature(new), "(a, b=, *, c=)") == is_same


def test_every_function_and_class_is_under_its_released_path_and_takes_the_same_call():
    broken = []
    for module, name, call in released_names():
        try:
            found = reduce(getattr, name.split(".") if name else [], importlib.import_module(module))
        except (ImportError, AttributeError):
            broken.append(f"{module} {name} is gone")
            continue
        if call and not ((new := interface.signature_of(found)) and takes_the_same_calls(new, call)):
            broken.append(f"{module} {name}{call} is now {interface.call_of(found)}")
    assert not broken, "\n".join(broken)


def by_first_word(lines):
    return {first: rest for first, *rest in map(str.split, lines)}


def test_every_command_takes_its_released_arguments_and_flags_and_needs_no_more():
    now = by_first_word(interface.commands())
    for command, words in by_first_word(released("commands")).items():
        old, new = ([word.rstrip("!") for word in each] for each in (words, now[command]))
        assert set(old) <= set(new), command
        assert {word for word in now[command] if word.endswith("!")} <= set(words), command
        old, new = ([word for word in each if not word.startswith("-")] for each in (old, new))
        assert new[: len(old)] == old, command


def test_every_table_keeps_its_released_columns_in_their_order():
    now = by_first_word(interface.columns())
    for table, columns in by_first_word(released("columns")).items():
        assert [column for column in now[table] if column in columns] == columns, table
