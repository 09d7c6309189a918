"""What a run is made from: the study's files, byte for byte, and the versions of the code."""

import hashlib
import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, requires, version
from importlib.resources import files
from os import PathLike
from pathlib import Path

from pipeqra.study.loading import Study, load_study
from pipeqra.study.messages.faults import Fault, StudyError
from pipeqra.study.messages.language import say
from pipeqra.study.parameters.registry import shown
from pipeqra.warehouse.digests import digest
from pipeqra.warehouse.runs.ledger import RunEntry, now

REREADINGS = 2
DEEPEST_FOLDER = 3
_PACKAGES = ("cli", "flows", "tasks", "report", "templates", "warehouse", "study", "models", "compat")


def read_study(
    folder: str | PathLike[str], triggered_by: str, *, skip_invalid: bool = False, method: str | None = None
) -> tuple[Study, RunEntry]:
    """A study, and its ledger entry with the very bytes that it was read from.

    Someone may save a file just as a scheduled run reads it. The study is then read again.
    """
    started_at = now()
    for is_last in [False] * REREADINGS + [True]:
        before = _stamps(Path(folder))
        try:
            study = load_study(folder, skip_invalid=skip_invalid, method=method)
        except StudyError:
            # A file that is half written looks faulty.
            if is_last or _stamps(Path(folder)) == before:
                raise
            continue
        hashes = dict(study.tables["input_files"][["file", "sha256"]].to_numpy().tolist())
        contents = {name: (study.root / name).read_bytes() for name in hashes}
        after = _stamps(Path(folder))
        changed = [
            name
            for name, content in contents.items()
            if before.get(name) != after.get(name) or hashlib.sha256(content).hexdigest() != hashes[name]
        ]
        if not changed:
            identity = study.settings.name, str(study.folder), digest(sorted(hashes.items()))
            parameters = {name: shown(value) for name, value in study.values.items()}
            parameters["method"] = study.settings.method
            return study, RunEntry(
                started_at, *identity, triggered_by, versions=versions(), parameters=parameters, files=contents
            )
    raise StudyError(Fault(name, None, None, say("the file keeps changing while it is read")) for name in changed)


def _stamps(folder: Path) -> dict[str, tuple[int, int]]:
    stamps = {}
    # A study in one file has its settings beside it, but the folders there may be anything.
    deepest, folder = (0, folder.parent) if folder.is_file() else (DEEPEST_FOLDER, folder)
    for parent, folders, names in os.walk(folder):
        inner = Path(parent).relative_to(folder)
        folders[:] = [name for name in folders if len(inner.parts) < deepest and not name.startswith(".")]
        for name in names:
            with suppress(OSError):
                status = (folder / inner / name).stat()
                stamps[(inner / name).as_posix()] = status.st_size, status.st_mtime_ns
    return stamps


@cache
def versions() -> dict[str, str]:
    """The product, its libraries and the platform. `pipeqra source` tells apart two builds that bear one number."""
    found = {"pipeqra": version("pipeqra"), "pipeqra source": _source_digest()}
    found |= {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    for requirement in requires("pipeqra") or []:
        if "extra" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            with suppress(PackageNotFoundError):
                found[name] = version(name)
    return found


def _source_digest() -> str:
    texts = {}
    for package in _PACKAGES:
        folder = Path(str(files(f"pipeqra.{package}")))
        for path in folder.rglob("*"):
            if path.suffix in (".py", ".sql", ".toml", ".html", ".css"):
                texts[f"{package}/{path.relative_to(folder).as_posix()}"] = path.read_text(encoding="utf-8")
    return digest(texts)
