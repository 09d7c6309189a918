"""The example studies that `pipeqra init` writes."""

from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from pipeqra.study.messages.faults import Fault, StudyError, suggestion
from pipeqra.study.messages.language import say

DEFAULT_EXAMPLE = "gas"


def example_names() -> list[str]:
    return sorted(folder.name for folder in (files("pipeqra.study") / "examples").iterdir() if folder.is_dir())


def write_example(folder: Path, name: str = DEFAULT_EXAMPLE) -> list[Path]:
    """Copy an example into a new or empty folder. Nothing of the user's is overwritten or mixed with it."""
    if name not in example_names():
        raise StudyError(
            [
                Fault(
                    "--example",
                    None,
                    None,
                    say("unknown example {name!r}{hint}", name=name, hint=suggestion(name, example_names())),
                )
            ]
        )
    if folder.exists() and (not folder.is_dir() or any(not p.name.startswith(".") for p in folder.iterdir())):
        raise StudyError([Fault(str(folder), None, None, say("already exists and is not an empty folder"))])
    return _copy(files("pipeqra.study") / "examples" / name, folder)


def _copy(example: Traversable, folder: Path) -> list[Path]:
    """Returns the files and subfolders that it made in `folder` itself."""
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for source in sorted(example.iterdir(), key=lambda source: source.name):
        written.append(folder / source.name)
        if source.is_dir():
            _copy(source, written[-1])
        else:
            written[-1].write_bytes(source.read_bytes())
    return written
