"""How large a study may be. Beyond these a file is refused before it is read whole."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import say

MOST = {
    "bytes": 200_000_000,
    "unpacked bytes": 500_000_000,
    "rows": 500_000,
    "readings": 2_000_000,
    "cells": 20_000_000,
    "vertices": 5_000_000,
}
"""For one file or table. `readings` are the rows of a bulk table."""


_COUNTED = {
    "bytes": say("bytes"),
    "unpacked bytes": say("unpacked bytes"),
    "rows": say("rows"),
    "readings": say("readings"),
    "cells": say("cells"),
    "vertices": say("vertices"),
}


def check(count: int, what: str) -> None:
    if count > MOST[what]:
        raise UnreadableError(
            say(
                "has {count:,} {what}, and the limit is {most:,}; keep only what lies near the lines, "
                "or split the study",
                count=count,
                what=_COUNTED[what],
                most=MOST[what],
            )
        )


def read_bytes(path: Path) -> bytes:
    check(path.stat().st_size, "bytes")
    return path.read_bytes()


@contextmanager
def archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """An open zip file. Python never unpacks more of a member than its stated size, so the check holds."""
    check(path.stat().st_size, "bytes")
    try:
        with zipfile.ZipFile(path) as opened:
            check(sum(member.file_size for member in opened.infolist()), "unpacked bytes")
            yield opened
    except UnreadableError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError, ValueError, OSError) as error:
        raise UnreadableError(
            say(
                "is damaged, protected by a password, or not a {suffix} file ({error})", suffix=path.suffix, error=error
            )
        ) from None
