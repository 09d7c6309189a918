"""The released paths of modules that have moved."""

import ast
import importlib
import pickle
import subprocess
import sys
from importlib.util import find_spec

import pytest

from pipeqra.compat import new_paths
from pipeqra.compat.moved import MOVED
from released.interface import FOLDERS
from support import ROOT


def python(*arguments):
    done = subprocess.run([sys.executable, "-P", *arguments], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def is_a_room(path):
    return (ROOT / path.removeprefix("pipeqra.").replace(".", "/") / "__init__.py").is_file()


def test_an_old_path_gives_the_very_module_and_leaves_it_its_own_name():
    for old in (f"pipeqra.{name}" for name, new in MOVED.items() if len(new.split()) == 1 and not is_a_room(name)):
        [new] = new_paths(old)
        module = importlib.import_module(old)
        assert module is importlib.import_module(new)
        assert module.__name__ == module.__spec__.name == new


@pytest.mark.parametrize(
    "statement",
    [
        "from pipeqra.models.outflow import Leg",
        "from pipeqra.models import outflow; outflow.Leg",
        "import pipeqra.models.outflow; pipeqra.models.outflow.Leg",
        "from pipeqra.models import gas; gas.Gas",
        "from pipeqra.models.gas import *; Gas, inventory_kg",
        "from pipeqra.study.faults import StudyError",
        "from pipeqra.tasks.gas import transient; transient.solved_ends",
    ],
)
def test_each_form_of_import_works_as_the_first_of_a_program(statement):
    python("-c", statement)


def test_a_module_that_was_split_has_the_names_of_both_parts():
    from pipeqra.tasks.oil import tanks

    assert (tanks.HAZARDS.name, tanks.RELEASES.name) == ("hazards", "releases")


@pytest.mark.parametrize("statement", ["import pipeqra.models.nothing", "from pipeqra.models.gas import nothing"])
def test_a_name_that_never_was_is_still_an_error(statement):
    with pytest.raises(ImportError, match="nothing"):
        exec(statement)


def test_a_pickle_that_names_an_old_path_loads():
    from pipeqra.models.gas.outflow import Leg
    from pipeqra.models.gas.state import Gas

    assert pickle.loads(b"cpipeqra.models.outflow\nLeg\n.") is Leg
    assert pickle.loads(b"cpipeqra.models.gas\nGas\n.") is Gas


def test_an_old_path_runs_as_a_script(tmp_path):
    page, manual = tmp_path / "inputs.md", (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8")
    page.write_text(manual.replace("| `diameter_mm`", "| `erased`"), encoding="utf-8")
    assert "erased" in page.read_text(encoding="utf-8")
    python("-m", "pipeqra.study.reference", page)
    assert page.read_text(encoding="utf-8").count("`erased`") < manual.count("| `diameter_mm`")


def test_the_product_imports_nothing_by_an_old_path():
    """A stage's key covers the files that its imports name, and would miss one that is reached through a room."""
    for path in (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("pipeqra."):
                for name in (f"{node.module}.{alias.name}" for alias in node.names):
                    assert new_paths(name) is None or is_a_room(name), (path, name)
                    assert new_paths(node.module) is None or (is_a_room(node.module) and find_spec(name)), (path, name)
