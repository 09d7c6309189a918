"""Writing a file that the user asked for."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipeqra.study.messages.language import say
from pipeqra.warehouse.access import can_write
from pipeqra.warehouse.cache import replacing


@contextmanager
def saving(out: Path) -> Iterator[Path]:
    """A temporary name that takes the place of `out`, or an error that says what stands in the way."""
    if not can_write(out.parent):
        raise PermissionError(
            say("this account may not write to {folder}; name another file with --out", folder=out.parent)
        )
    is_written = False
    try:
        with replacing(out) as draft:
            yield draft
            is_written = True
    except OSError as error:
        # Windows does not replace a file that a viewer has open.
        if not (is_written and error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY)):
            raise
        raise PermissionError(
            say(
                "{out} cannot be replaced: it is open in another program, or read-only. Close it and try again, or "
                "name another file with --out",
                out=out,
            )
        ) from None
