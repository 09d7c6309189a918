"""Show the top-level folders as the one package that they are installed as, in build/typing/pipeqra.

Editors, mypy and import-linter read files and not the installer's mapping. Git ignores the links.
"""

import os
import subprocess
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "build" / "typing" / "pipeqra"

PACKAGE.mkdir(parents=True, exist_ok=True)
(PACKAGE / "__init__.py").touch()
settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
for folder in settings["tool"]["setuptools"]["package-dir"].values():
    if (link := PACKAGE / folder).exists():
        continue
    if os.name == "nt":
        # Unlike a symbolic link, a junction needs no privilege.
        subprocess.run(["cmd", "/c", "mklink", "/J", link, ROOT / folder], check=True, capture_output=True)
    else:
        link.symlink_to(Path("..", "..", "..", folder))
