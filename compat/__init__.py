"""Keeps released import paths working, by the table in `moved.py`. The product itself uses only the present ones."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType

from pipeqra.compat.moved import MOVED


def keep_old_paths(package: str) -> None:
    """For the `__init__` of each top-level folder, and of a room that has taken the name of a module."""
    if _FINDER not in sys.meta_path:
        # Last, so that it is asked only for what no file answers.
        sys.meta_path.append(_FINDER)
    if new_paths(package):
        _forward(sys.modules[package])


def new_paths(old: str) -> list[str] | None:
    """Where the names of a released module are now; None if it has not moved."""
    root, _, inner = old.partition(".")
    if root != "pipeqra" or inner not in MOVED:
        return None
    return [f"pipeqra.{new}" for new in MOVED[inner].split()]


def _forward(module: ModuleType) -> None:
    """Let a module answer with the names of those that took its place."""

    def look_up(name: str) -> object:
        # `from room import module` asks here before it looks for the file.
        is_submodule = "__path__" in vars(module) and _is_in(module, name)
        if not is_submodule and (name == "__all__" or not name.startswith("__")):
            homes = [vars(import_module(new)) for new in new_paths(module.__name__) or ()]
            if name == "__all__":
                return [key for home in homes for key in home if not key.startswith("_")]
            for home in homes:
                if name in home:
                    return home[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = look_up


def _is_in(package: ModuleType, name: str) -> bool:
    return name.isidentifier() and find_spec(f"{package.__name__}.{name}") is not None


class _Alias(Loader):
    """The old path gives the very module, so that patches and `isinstance` hold under both names."""

    def __init__(self, new: ModuleSpec) -> None:
        self._new = new

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._new.name)

    def get_code(self, _: str) -> CodeType | None:
        """For `python -m`."""
        code: CodeType | None = self._new.loader.get_code(self._new.name)  # type: ignore[union-attr]
        return code


class _StandIn(Loader):
    """For a module that was split, or a package that is gone."""

    def exec_module(self, module: ModuleType) -> None:
        _forward(module)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if (homes := new_paths(name)) is None:
            return None
        if len(homes) != 1:
            return ModuleSpec(name, _StandIn(), is_package=not homes)
        new = find_spec(homes[0])
        assert new is not None, homes
        return ModuleSpec(name, _Alias(new), origin=new.origin)


_FINDER = _Finder()
