"""What stands between the product and the terminal: a study's text must not drive it, nor libraries clutter it."""

import os
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from pipeqra.warehouse.messages import printable


class _Filtered:
    def __init__(self, stream: TextIO) -> None:
        self.unfiltered = stream

    def write(self, text: str) -> int:
        return self.unfiltered.write(printable(text) if isinstance(text, str) else text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unfiltered, name)


@contextmanager
def text_only() -> Iterator[None]:
    """Whatever is printed within this block loses its control characters."""
    out: Any = _Filtered(sys.stdout)
    err: Any = _Filtered(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        yield


def unfiltered(stream: TextIO) -> TextIO:
    return stream.unfiltered if isinstance(stream, _Filtered) else stream


def data_stream() -> TextIO:
    """Standard output for rows, which reach a file or a program exactly as they are."""
    return sys.stdout if sys.stdout.isatty() else unfiltered(sys.stdout)


def as_argument(path: str | os.PathLike[str]) -> str:
    """As the user would type it. cmd.exe knows only double quotes."""
    text = os.fspath(path)
    if sys.platform == "win32":
        return text if re.fullmatch(r"[\w.:\\/-]+", text) else f'"{text}"'
    return shlex.quote(text)
