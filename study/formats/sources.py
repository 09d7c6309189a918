"""A file or a part of one, and the reader of each format."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pipeqra.study.formats import read_gis
from pipeqra.study.formats.raw import Hints, RawTable
from pipeqra.study.formats.read_geojson import read_geojson
from pipeqra.study.formats.read_gpx import read_gpx
from pipeqra.study.formats.read_kml import read_kml
from pipeqra.study.formats.read_sheets import read_sheet, sheet_names
from pipeqra.study.formats.read_text import read_csv
from pipeqra.study.messages.faults import UnreadableError
from pipeqra.study.messages.language import foreign
from pipeqra.study.notation.folding import fold

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
READERS: dict[str, Callable[[Path, str | None, Hints], RawTable]] = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), read_csv),
    **dict.fromkeys(_WORKBOOKS, read_sheet),
    **dict.fromkeys((".geojson", ".json"), read_geojson),
    ".gpkg": read_gis.read_package,
    ".shp": read_gis.read_shapefile,
    ".zip": read_gis.read_zipped,
    **dict.fromkeys((".tab", ".mif"), read_gis.read_mapinfo),
    ".dxf": read_gis.read_dxf,
    ".gpx": read_gpx,
    **dict.fromkeys((".kml", ".kmz"), read_kml),
}
PARTS: dict[str, Callable[[Path], list[str]]] = {
    **dict.fromkeys(_WORKBOOKS, sheet_names),
    ".gpkg": read_gis.layer_names,
    ".zip": read_gis.zipped_names,
}


@dataclass(frozen=True)
class Source:
    """A file, or a `part` of one: a sheet, a layer, or a Shapefile in an archive."""

    path: Path
    part: str | None = None

    @property
    def label(self) -> str:
        is_plain = self.part is None or fold(self.part) == fold(self.path.stem)
        return self.path.name if is_plain else f"{self.path.name}[{self.part}]"

    def read(self, hints: Hints) -> RawTable:
        try:
            # A coordinate that is no number gets a fault of its own.
            with np.errstate(invalid="ignore"):
                return READERS[self.path.suffix.lower()](self.path, self.part, hints)
        except OSError as error:
            raise UnreadableError(foreign(error.strerror or error)) from None
