"""Accounts with few rights: no home, an installation that is not theirs, a warehouse in an archive."""

import lzma
import os
import shutil
import subprocess
import sys

import pytest

from pipeqra.warehouse import library_caches
from support import ROOT, SITE, write_study

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")

PACKAGES = ("cli", "flows", "models", "report", "study", "tasks", "templates", "warehouse")


def python(*arguments, cwd, environment=os.environ):
    """Bound by files' permissions, from which root is otherwise free."""
    prefix = []
    if os.getuid() == 0:
        prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        if not shutil.which("setpriv") or subprocess.run([*prefix, "true"]).returncode:
            pytest.skip("root cannot give up its rights here")
    command = [*prefix, sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env={**environment, "PIPEQRA_DEBUG": ""}, capture_output=True, text=True)


def seal(folder):
    for path in (*folder.rglob("*"), folder):
        path.chmod(0o555 if path.is_dir() else 0o444)
    return folder


@pytest.fixture(scope="module")
def homeless(tmp_path_factory):
    """The environment of an account that can write only to temporary files."""
    installed, temporary = tmp_path_factory.mktemp("installed"), tmp_path_factory.mktemp("temporary")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, installed / "pipeqra" / name, ignore=shutil.ignore_patterns("*.nb?"))
    seal(installed)
    paths = {"PYTHONPATH": installed, "HOME": installed / "absent", "TMPDIR": temporary, "PATH": os.environ["PATH"]}
    return {name: str(path) for name, path in paths.items()}


def test_check_works_with_no_home_and_a_read_only_installation(homeless, tmp_path):
    """Of an oil line, whose profile is checked with compiled formulas."""
    done = python("-m", "pipeqra.cli", "check", ROOT / "study" / "examples" / "oil", cwd=tmp_path, environment=homeless)
    assert (done.returncode, "no faults" in done.stdout) == (0, True), done.stderr


def test_a_script_there_keeps_its_kernels_and_fonts_in_a_private_folder(homeless, tmp_path):
    script = (
        "import numba, pipeqra.flows, matplotlib, pipeqra.models.footprints.lookup as m\n"
        "print(m.__file__, numba.config.CACHE_DIR, matplotlib.get_cachedir(), matplotlib.get_configdir(), sep='\\n')"
    )
    done = python("-c", script, cwd=tmp_path, environment=homeless)
    assert (done.returncode, done.stderr) == (0, "")
    module, *folders = done.stdout.splitlines()
    assert module.startswith(homeless["PYTHONPATH"])
    assert all(folder.startswith(f"{homeless['TMPDIR']}/pipeqra-cache-{os.getuid()}/") for folder in folders)


def test_a_cache_folder_that_others_can_write_to_is_not_trusted(tmp_path, monkeypatch):
    """Numba loads pickles from it."""
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.delenv("CACHE_DIRECTORY", raising=False)
    (planted := tmp_path / f"pipeqra-cache-{os.getuid()}").mkdir()
    planted.chmod(0o777)
    chosen = library_caches._spare_folder()
    assert (chosen != planted, chosen.stat().st_mode & 0o777) == (True, 0o700)
    monkeypatch.setenv("CACHE_DIRECTORY", str(tmp_path / "service"))
    assert library_caches._spare_folder() == tmp_path / "service"


@pytest.mark.slow
def test_a_run_there_gives_a_pdf_and_no_word_from_a_library(homeless, tmp_path):
    study = write_study(tmp_path / "study", pipelines=[SITE.line()], places=[SITE.point("P", 0, 200)])
    done = python("-m", "pipeqra.cli", "run", study, cwd=tmp_path, environment=homeless)
    assert done.returncode == 0, done.stderr
    assert [path.suffix for path in (tmp_path / ".pipeqra" / "reports").iterdir()] == [".pdf"]
    assert not [word for word in ("Fontconfig", "Matplotlib", "site-packages", "Traceback") if word in done.stderr]


def test_an_archived_warehouse_of_the_first_format_is_read_and_says_why_it_is_not_written(tmp_path):
    released = lzma.decompress((ROOT / "tests" / "released" / "format_1.duckdb.xz").read_bytes())
    (archive := tmp_path / "archive").mkdir()
    (archive / "warehouse.duckdb").write_bytes(released)
    seal(archive)
    study = write_study(tmp_path / "study", pipelines=[SITE.line()])
    commands = [["query", "FROM verdicts"], ["verify"], ["run", str(study)], ["prune"], ["report", "--part", "sheet"]]
    script = f"""
import sys
from pipeqra.cli.app import main
for command in {commands!r}:
    sys.argv = ["pipeqra", *command, "--warehouse", "archive"]
    try:
        main()
    except SystemExit as stop:
        print("status", stop.code, file=sys.stderr)
"""
    done = python("-c", script, cwd=tmp_path)
    said = [line for line in done.stderr.splitlines() if line.startswith(("status", "Error"))]
    refusal = f"Error: this account may not write to {archive}"
    expected = [
        "status 0",
        "status 0",
        refusal,
        "status 1",
        refusal,
        "status 1",
        f"{refusal}/reports; name",
        "status 1",
    ]
    assert [line[: len(start)] for line, start in zip(said, expected, strict=False)] == expected, done.stderr
    assert "individual_risk" in done.stdout
    assert [path.read_bytes() for path in archive.iterdir()] == [released]
