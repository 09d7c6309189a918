"""What is promised to users is what is tested."""

import re
import shutil
import subprocess
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_no_library_is_allowed_in_a_version_older_than_those_that_are_tested():
    pins = re.findall(r"(?m)^([\w.-]+)==(\S+)", (ROOT / "constraints.txt").read_text(encoding="utf-8"))
    needed = [Requirement(line) for line in (*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["dask"])]
    bounds = {r.name: [Version(part.version) for part in r.specifier if part.operator == ">="] for r in needed}
    assert bounds == {name: [min(Version(pin) for pinned, pin in pins if pinned == name)] for name in bounds}


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_ci_runs_the_quick_tests_and_then_the_slow_ones_alone():
    targets = " ".join(re.findall(r"(?m)^make (.*)", (ROOT / ".ci" / "run").read_text())).split()
    plan = subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    runs = [line for line in plan.splitlines() if line.startswith(".venv/bin/pytest")]
    assert ["--slow" in line for line in runs] == ["-m slow" in line for line in runs] == [False, True]
