"""Folders of TOML files that ship with the product."""

import tomllib
from importlib.resources import files
from typing import Any


def toml_files(folder: str, package: str = "pipeqra.study") -> dict[str, dict[str, Any]]:
    """Each file's content by its stem, in the order of their names. The folder may be in a room of the package."""
    root = files(package)
    homes = (room / folder for room in (root, *root.iterdir()))
    found = sorted(next((home for home in homes if home.is_dir()), root / folder).iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".toml"): tomllib.loads(file.read_text(encoding="utf-8"))
        for file in found
        if file.name.endswith(".toml")
    }
