"""A hash of all the code that a module can run, so that editing a formula changes every key that depends on it."""

import ast
import hashlib
import sys
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from pipeqra.warehouse.digests import digest

LIBRARIES = ("duckdb", "numba", "numpy", "pandas", "pyproj", "scipy", "shapely")


def code_fingerprint(module: str) -> str:
    """Covers the module, every module of the product that it imports however deeply, and the numerical libraries."""
    hashes: dict[str, str] = {}
    pending = [module]
    while pending:
        if (name := pending.pop()) not in hashes:
            hashes[name], imported = _read(name)
            pending += imported
    return digest(hashes, _library_versions())


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """Read once, when the stages are imported: a long-lived process keeps running the code that it started with."""
    spec = find_spec(module)
    assert spec is not None and spec.origin is not None, module
    source = Path(spec.origin).read_text(encoding="utf-8")
    imported = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.module and not node.level, f"{module} must import by absolute names"
            imported += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    ours = [name for name in imported if name.startswith("pipeqra.") and _is_module(name)]
    return hashlib.sha256(source.encode()).hexdigest(), ours


def _is_module(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except ModuleNotFoundError:
        return False


@cache
def _library_versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES} | {"python": sys.version.split()[0]}
