"""Folders for what Numba, matplotlib and Fontconfig keep, where the installation or the home cannot take it."""

import atexit
import os
import shutil
import stat
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from pipeqra.warehouse.access import can_write

_KERNELS = Path(__file__).parents[1] / "models" / "__pycache__"


@cache
def place_caches() -> None:
    """Call it before those libraries are imported. What the user has set stays, and child processes inherit all."""
    with suppress(OSError):
        folder = _users_folder()
        if folder is None:
            folder = _spare_folder()
            os.environ["XDG_CACHE_HOME"] = str(folder)
            os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
        if not os.environ.get("NUMBA_CACHE_DIR") and not can_write(_KERNELS):
            os.environ["NUMBA_CACHE_DIR"] = str(folder / "numba")
            if numba := sys.modules.get("numba"):
                numba.config.reload_config()


def _users_folder() -> Path | None:
    named = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    with suppress(RuntimeError, OSError):
        # A home that does not exist is not ours to make.
        if (named or Path.home().is_dir()) and can_write(folder := Path(named or Path.home() / ".cache")):
            return folder
    return None


def _spare_folder() -> Path:
    """A service's own; or one among the temporary files that only this account can write to, as Numba keeps code."""
    if (named := os.environ.get("CACHE_DIRECTORY")) and can_write(folder := Path(named.split(os.pathsep)[0])):
        return folder
    if sys.platform != "win32":
        folder = Path(tempfile.gettempdir(), f"pipeqra-cache-{os.getuid()}")
        with suppress(OSError):
            folder.mkdir(0o700, exist_ok=True)
            found = folder.lstat()
            if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
                return folder
    folder = Path(tempfile.mkdtemp(prefix="pipeqra-cache-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
