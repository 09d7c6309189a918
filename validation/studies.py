"""Small studies, run through the product's own reader, stages and warehouse."""

import json
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from pipeqra.flows import Assessment
from pipeqra.flows.runtime.direct import compute
from pipeqra.study.loading import load_study
from pipeqra.study.parameters.registry import default_parameters, values_of
from pipeqra.study.starting.starter import write_example
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import Shards
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.runs.ledger import RunEntry, now, record_run

DEFAULTS = values_of(default_parameters())
DEGREE_EAST_M, DEGREE_NORTH_M = 111_319.491, 110_574.276
"""At the equator of WGS 84, along which every line is laid."""
GAP_M = 500.0

Record = dict[str, Any]


def method_toml(method: str) -> str:
    return f'method = "{method}"\n'


def line(key: object, length_km: float = 1.0, **properties: Any) -> Record:
    return _feature("LineString", [[0, 0], [length_km * 1e3 / DEGREE_EAST_M, 0]], key, properties)


def point(key: object, east_m: float, north_m: float, **properties: Any) -> Record:
    return _feature("Point", [east_m / DEGREE_EAST_M, north_m / DEGREE_NORTH_M], key, properties)


def _feature(kind: str, coordinates: list[Any], key: object, properties: Record) -> Record:
    given = {"id": str(key)} | {name: value for name, value in properties.items() if pd.notna(value)}
    return {"type": "Feature", "properties": given, "geometry": {"type": kind, "coordinates": coordinates}}


def _apart(lines: Sequence[Record]) -> Iterator[Record]:
    """Each east of the one before, so that no two are joined."""
    start = 0.0
    for own in lines:
        end = start + own["geometry"]["coordinates"][1][0]
        yield own | {"geometry": {"type": "LineString", "coordinates": [[start, 0], [end, 0]]}}
        start = end + GAP_M / DEGREE_EAST_M


def one(run: Assessment, sql: str) -> float:
    [[value]] = run.query(sql).to_numpy().tolist()
    return float(value)


def keyed(run: Assessment, sql: str) -> pd.Series:
    """The second column by the first."""
    found = run.query(sql)
    return found.set_index(found.columns[0], verify_integrity=True).iloc[:, 0]


class Studies:
    """Runs studies in a scratch folder, each as far as the stage that `until` names."""

    def __init__(self, folder: Path) -> None:
        self._folders = (folder / f"study{number}" for number in count())
        self._warehouse = Warehouse(folder / "warehouse")
        self._warehouse.prepare()

    def run(self, until: str, toml: str = "", **tables: Sequence[Record]) -> Assessment:
        """A table is a list of features, or of plain records."""
        folder = next(self._folders)
        folder.mkdir()
        (folder / "study.toml").write_text(toml, encoding="utf-8")
        for name, rows in tables.items():
            if "geometry" in rows[0]:
                features = list(_apart(rows) if name == "pipelines" else rows)
                text = json.dumps({"type": "FeatureCollection", "features": features})
                (folder / f"{name}.geojson").write_text(text, encoding="utf-8")
            else:
                pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
        return self._assess(folder, until)

    def example(self, name: str, until: str) -> Assessment:
        write_example(folder := next(self._folders), name)
        return self._assess(folder, until)

    def _assess(self, folder: Path, until: str) -> Assessment:
        last = max(number for number, stage in enumerate(STAGES) if stage.name == until)
        study, cache = load_study(folder), Cache(self._warehouse.cache_folder)
        shards = Shards(study, cache)
        stages = compute(shards, shards.steps(STAGES[: last + 1]), study.values, cache)
        entry = RunEntry(now(), study.settings.name, str(folder), "0" * 32)
        return Assessment(record_run(self._warehouse, entry, stages, shards.blocks()), self._warehouse.folder)
