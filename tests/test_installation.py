"""The product away from its checkout, with only its declared dependencies and its own Prefect server."""

import ast
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
from uv import find_uv_bin

from support import ROOT

FOLDERS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"].values()


def call(*command, cwd):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PREFECT_", "PYTHON", "VIRTUAL_ENV"))}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a repository of its own, so that edits not yet committed are tested too."""
    folder = tmp_path_factory.mktemp("repository")
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    call("git", "init", cwd=folder)
    call("git", "add", ".", cwd=folder)
    call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "test", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository):
    call(find_uv_bin(), "build", "--wheel", "--python", sys.executable, cwd=repository)
    return next((repository / "dist").glob("*.whl"))


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    call(find_uv_bin(), "venv", "--python", sys.executable, folder, cwd=folder)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def test_the_wheel_holds_every_file(repository, wheel):
    files = [path for name in FOLDERS for path in (repository / name).rglob("*") if path.is_file()]
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if name.startswith("pipeqra/")}
    assert packed == {f"pipeqra/{path.relative_to(repository).as_posix()}" for path in files}


def install(wanted, scripts):
    options = "--python", scripts.parent, "--reinstall-package", "pipeqra", "--constraint", ROOT / "constraints.txt"
    call(find_uv_bin(), "pip", "install", *options, wanted, cwd=scripts)


def test_the_wheel_brings_all_that_its_modules_import_and_checks_its_example(wheel, scripts, tmp_path):
    """The imports inside functions count too. Dask is an extra."""
    install(wheel, scripts)
    imported = set()
    for path in (path for name in FOLDERS for path in (ROOT / name).rglob("*.py") if path.name != "cluster.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported |= {node.module} if isinstance(node, ast.ImportFrom) else {alias.name for alias in node.names}
    tops = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names
    assert {"prefect", "weasyprint", "uvicorn"} < tops
    script = "import sys, importlib.util as u; print([name for name in sys.argv[1:] if not u.find_spec(name)])"
    assert call(scripts / "python", "-c", script, *tops, cwd=tmp_path).stdout.strip() == "[]"
    call(scripts / "pipeqra", "init", "study", cwd=tmp_path)
    assert "no faults" in call(scripts / "pipeqra", "check", "study", cwd=tmp_path).stdout


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_then_run_gives_a_pdf(source, repository, wheel, scripts, tmp_path):
    install(wheel if source == "wheel" else f"git+{repository.as_uri()}", scripts)
    call(scripts / "pipeqra", "init", "study", cwd=tmp_path)
    done = call(scripts / "pipeqra", "run", "study", cwd=tmp_path)
    [report] = (tmp_path / ".pipeqra" / "reports").iterdir()
    assert report.read_bytes().startswith(b"%PDF")
    assert str(report) in done.stdout
    assert "Traceback" not in done.stderr
