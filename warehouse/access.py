"""What the system lets this process do with a file or a folder."""

import errno
import sys
import uuid
from pathlib import Path

_SHARING_VIOLATION, _LOCK_VIOLATION = 32, 33


def can_write(folder: Path) -> bool:
    """Make the folder if need be, and a file in it. A full disk is no refusal, and is raised as it is.

    On Windows `os.access` says yes to any folder, and `tempfile` would try names in a forbidden one for hours.
    """
    probe = folder / f".{uuid.uuid4().hex}.tmp"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        return False
    return True


def is_held_on_windows(path: Path) -> bool:
    """Whether Windows says, by a number and so in any language, that some program has the file open."""
    if sys.platform == "win32":
        import _winapi

        try:
            _winapi.CloseHandle(_winapi.CreateFile(str(path), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0))
        except OSError as error:
            return error.winerror in (_SHARING_VIOLATION, _LOCK_VIOLATION)
    return False
