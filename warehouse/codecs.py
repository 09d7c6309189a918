"""The models' objects as stored rows, and back."""

import hashlib
import math
import zlib
from collections import namedtuple
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pipeqra.models.footprints.footprint import Footprint, ScaledFootprint, Table
from pipeqra.models.geometry.areas import AreaIndex
from pipeqra.models.geometry.geodesy import Route
from pipeqra.models.geometry.pieces import Stretch
from pipeqra.models.oil.pool import Ground
from pipeqra.models.risk.risk_field import RiskField

_STEPS_PER_DEVIATE = 2000


def rows(frame: pd.DataFrame) -> list[Any]:
    """A table's rows, with columns as attributes."""
    # itertuples goes through a column of strings one by one, which takes several times as long.
    return list(
        map(_row_type(tuple(frame.columns))._make, zip(*(column.tolist() for _, column in frame.items()), strict=True))
    )


@lru_cache(maxsize=256)
def _row_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Row", names, rename=True)


def encode_footprint(footprint: Footprint) -> dict[str, Any]:
    """Deviates in steps of 1/2000, as little-endian int16 differences along each row, deflated."""
    steps = _steps(footprint.deviate)
    fatal = None if footprint.fatal is None else _packed(_steps(footprint.fatal))
    half_m = np.array([footprint.half_along_m, footprint.half_across_m], dtype="<f8")
    return {
        "footprint_id": hashlib.sha256(half_m.tobytes() + steps.tobytes() + (fatal or b"")).hexdigest()[:20],
        "half_along_m": half_m[0],
        "half_across_m": half_m[1],
        "nodes": len(steps),
        "deviates": _packed(steps),
        "shape_id": None,
        "fatal_deviates": fatal,
    }


def _steps(deviate: Table) -> NDArray[np.int16]:
    return np.round(deviate * _STEPS_PER_DEVIATE).astype(np.int16)


def _packed(steps: NDArray[np.int16]) -> bytes:
    return zlib.compress(np.diff(steps, axis=1, prepend=np.int16(0)).astype("<i2").tobytes())


def _unpacked(packed: bytes, nodes: int) -> Table:
    steps = np.frombuffer(zlib.decompress(packed), dtype="<i2").reshape(nodes, -1).cumsum(axis=1)
    return np.asarray(steps / _STEPS_PER_DEVIATE, dtype=np.float32)


def encode_scaled(stored: Mapping[str, Any], along: float, across: float) -> dict[str, Any]:
    """A stored footprint drawn to other sizes, in steps of 0.01%. Its table stays with the row that it names."""
    steps = round(1e4 * along), round(1e4 * across)
    return {
        "footprint_id": f"{stored['footprint_id']}-{steps[0]}-{steps[1]}",
        "half_along_m": stored["half_along_m"] * steps[0] / 1e4,
        "half_across_m": stored["half_across_m"] * steps[1] / 1e4,
        "nodes": stored["nodes"],
        "deviates": b"",
        "shape_id": stored["footprint_id"],
        "fatal_deviates": None,
    }


@lru_cache(maxsize=256)
def _decode_footprint(half_along_m: float, half_across_m: float, nodes: int, packed: bytes, fatal: bytes) -> Footprint:
    own = _unpacked(fatal, nodes) if fatal else None
    return Footprint(half_along_m, half_across_m, _unpacked(packed, nodes), fatal=own)


class _Footprints(Mapping[str, Footprint]):
    """Each is decoded when it is first asked for: a stage needs only those of its own effect."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._rows = {row.footprint_id: row for row in rows(frame)}
        self._decoded: dict[str, Footprint] = {}

    def __getitem__(self, key: str) -> Footprint:
        if key not in self._decoded:
            row = self._rows[key]
            if getattr(row, "shape_id", None) in self._rows:
                self._decoded[key] = ScaledFootprint(self[row.shape_id], row.half_along_m, row.half_across_m)
            else:
                own = row.half_along_m, row.half_across_m, row.nodes, bytes(row.deviates)
                fatal = getattr(row, "fatal_deviates", None)
                self._decoded[key] = _decode_footprint(
                    *own, bytes(fatal) if isinstance(fatal, bytes | bytearray) else b""
                )
        return self._decoded[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


def decode_footprints(frame: pd.DataFrame) -> Mapping[str, Footprint]:
    return _Footprints(frame)


def decode_routes(frame: pd.DataFrame) -> dict[str, Route]:
    return {
        row.pipeline_id: Route(np.asarray(row.chainage_m), np.column_stack([row.longitude, row.latitude]))
        for row in rows(frame)
    }


def decode_geometries(frame: pd.DataFrame) -> list[BaseGeometry]:
    return list(shapely.from_wkb(np.array(list(map(bytes, frame["geometry"].to_numpy())), dtype=object)))


def decode_areas(places: pd.DataFrame) -> AreaIndex:
    return AreaIndex(decode_geometries(places), places["disc_radius_m"].to_numpy())


def decode_field(sources: pd.DataFrame, routes: Mapping[str, Route], footprints: Mapping[str, Footprint]) -> RiskField:
    """The field of some rows of `risk_sources`, which keep their order in it."""
    rates = sources[["from_rate_per_km_year", "to_rate_per_km_year"]].to_numpy(float) / 1e3
    ends = sources[["pipeline_id", "from_km", "to_km"]].assign(is_ramp=rates[:, 0] != rates[:, 1])
    stretch = ends.groupby(list(ends.columns), sort=False).ngroup().to_numpy(np.intp)
    stretches = [
        Stretch(routes[row.pipeline_id], row.from_km * 1e3, row.to_km * 1e3, row.is_ramp)
        for row in rows(ends.iloc[np.unique(stretch, return_index=True)[1]])
    ]
    kind, names = pd.factorize(sources["footprint_id"])
    return RiskField(stretches, [footprints[name] for name in names], np.column_stack([stretch, kind]), rates)


def decode_ground(spill: Any) -> Ground:
    """What shapes the pool of a row of `spills`."""
    gap_m = math.inf if pd.isna(spill.gap_m) else spill.gap_m
    # Without obstacles the fall along the pipe shapes nothing, and leaving it out lets more pools be alike.
    along_fall = spill.along_fall if math.isfinite(gap_m) else 0
    return Ground(spill.axis_ratio, math.radians(spill.direction_deg), along_fall, gap_m)
