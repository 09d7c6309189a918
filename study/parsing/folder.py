"""Which file of a study, or which sheet or layer of a file, holds which table."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from pipeqra.study.formats import read_gis
from pipeqra.study.formats.sources import PARTS, READERS, Source
from pipeqra.study.messages.faults import Fault, UnreadableError, nearest
from pipeqra.study.messages.language import foreign, say
from pipeqra.study.messages.notices import Notice, notice
from pipeqra.study.notation.folding import fold
from pipeqra.study.notation.vocabulary import is_settings_name, table_names
from pipeqra.study.parsing import settings

_MAIN = {"pipelines", "tanks"}


@dataclass
class Contents:
    """`files` is every file that the study is read from, the parts of a Shapefile included.

    A table may have several sources so long as only one has rows. `owns_folder` is false for a lone file that merely
    lies in some folder.
    """

    tables: defaultdict[str, list[Source]] = field(default_factory=lambda: defaultdict(list))
    settings: Source | None = None
    files: list[Path] = field(default_factory=list)
    owns_folder: bool = True


def survey(study: Path, faults: list[Fault], notices: list[Notice]) -> Contents:
    """A name that is nearly a table's is a fault: passing over it would silently drop what it holds."""
    found = _Survey(faults, notices)
    if study.is_file():
        found.lone_file(study)
    else:
        found.folder(study)
    return found.contents


def _table(name: str) -> str | None:
    return None if name.startswith("_") else table_names().get(fold(name))


def _stem(path: Path) -> str:
    """Windows hides endings, so places.csv.csv comes about; QGIS writes places.shp.zip."""
    inner = Path(path.stem)
    return inner.stem if inner.suffix.lower() in READERS else path.stem


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.is_dir() and not path.name.startswith((".", "~$")))


class _Survey:
    def __init__(self, faults: list[Fault], notices: list[Notice]) -> None:
        self.contents, self._faults, self._notices = Contents(), faults, notices
        self._strays: list[Source] = []

    def lone_file(self, path: Path) -> None:
        if path.suffix.lower() not in PARTS:
            self._refuse(
                path.name, say("expected a study's folder, or one workbook or GeoPackage with a sheet per table")
            )
            return
        beside = [other for other in _files(path.parent) if other.name != path.name]
        own_settings = [other for other in beside if other.name.casefold() == settings.FILE]
        for other in own_settings:
            self._take_settings(Source(other))
        self.contents.owns_folder = bool(own_settings) or is_settings_name(path.stem)
        self._take(path)
        self._judge_strays()
        for other in beside:
            if other.suffix.lower() in READERS and _table(_stem(other)):
                self._notices.append(notice("unused_file", other.name))

    def folder(self, folder: Path) -> None:
        others = []
        for path in _files(folder):
            suffix = path.suffix.lower()
            if path.name.casefold() == settings.FILE:
                self._take_settings(Source(path))
            elif (suffix in READERS and _table(_stem(path))) or (suffix in PARTS and is_settings_name(path.stem)):
                self._take(path)
            else:
                others.append(path)
        # Under any other name a workbook may be an old copy, so it is the study only where nothing else is.
        if not _MAIN & self.contents.tables.keys():
            named = [path for path in others if not path.name.startswith("_")]
            for path in [path for path in named if _MAIN & set(map(_table, self._parts(path, is_quiet=True)))]:
                self._take(path)
                others.remove(path)
        self._strays += [Source(path) for path in others if path not in self.contents.files]
        self._judge_strays()
        for inner in sorted(folder.iterdir()):
            if inner.is_dir() and not inner.name.startswith((".", "_")):
                self._judge_subfolder(inner)

    def _judge_subfolder(self, folder: Path) -> None:
        """Unpacking roads.zip makes roads/roads.shp. A folder with lines or tanks of its own is another study."""
        try:
            held = {path: _table(_stem(path)) for path in _files(folder) if path.suffix.lower() in READERS}
        except OSError:
            return
        for path, table in held.items() if _MAIN.isdisjoint(held.values()) else ():
            if table and table not in self.contents.tables:
                label = f"{folder.name}/{path.name}"
                if table == _table(_stem(folder)):
                    self._refuse(label, say("is in a subfolder, which is not read; move it up beside the other tables"))
                else:
                    self._notices.append(notice("unused_file", label))

    def _parts(self, path: Path, is_quiet: bool = False) -> list[str]:
        try:
            return PARTS[path.suffix.lower()](path) if path.suffix.lower() in PARTS else []
        except (UnreadableError, OSError) as error:
            if not is_quiet:
                self._refuse(path.name, foreign(getattr(error, "strerror", None) or error))
            return []

    def _take(self, path: Path) -> None:
        own = _table(_stem(path))
        parts = self._parts(path, is_quiet=own is not None)
        self.contents.files += [path, *read_gis.companions(path)]
        if own and (len(parts) < 2 or own not in map(_table, parts)):
            self.contents.tables[own].append(Source(path))
            parts = [part for part in parts if len(parts) > 1 and (_table(part) or is_settings_name(part))]
        for part in parts:
            if table := _table(part):
                self.contents.tables[table].append(Source(path, part))
            elif is_settings_name(part):
                self._take_settings(Source(path, part))
            else:
                self._strays.append(Source(path, part))

    def _take_settings(self, source: Source) -> None:
        if self.contents.settings:
            self._refuse(
                source.label, say("{label} holds the settings too; keep one", label=self.contents.settings.label)
            )
        else:
            self.contents.settings = source
            self.contents.files += [] if source.part else [source.path]

    def _judge_strays(self) -> None:
        absent = {name: table for name, table in table_names().items() if table not in self.contents.tables}
        for source in self._strays:
            path, suffix = source.path, "" if source.part else source.path.suffix.lower()
            if (source.part or path.name).startswith("_"):
                continue
            is_readable = source.part is not None or suffix in READERS
            stem = fold(source.part or path.name.partition(".")[0])
            meant = nearest(stem, [name for name in absent if abs(len(name) - len(stem)) <= 2], cutoff=0.8)
            # `places (1)`, `places_2024` and `Копия places`.
            longer = next((name for name in absent if len(name) > 3 and f"_{name}_" in f"_{stem}_"), None)
            is_settings = not source.part and (suffix == ".toml" or path.name.casefold().startswith(settings.FILE))
            if is_settings and self.contents.settings is None:
                self._refuse(source.label, say("settings are read only from a file named {file}", file=settings.FILE))
            elif is_readable and (name := meant or (longer if suffix != ".txt" else None)):
                advice = say("If it is not for the study, start its name with an underscore")
                self._refuse(
                    source.label,
                    say(
                        "no table has this name; did you mean {name}{suffix}? {advice}",
                        name=absent[name],
                        suffix=suffix,
                        advice=advice,
                    ),
                )
            elif meant == stem:
                self._refuse(source.label, say("expected one of the formats {names}", names=", ".join(READERS)))
            elif is_readable and suffix != ".txt":
                self._notices.append(notice("unused_file", source.label))

    def _refuse(self, file: str, message: str) -> None:
        self._faults.append(Fault(file, None, None, message))
