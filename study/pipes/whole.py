"""Rows of `input_pipelines` that run on into each other, as one pipe with one chainage."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class Part:
    """A row within its pipe. `direction` is 1 if its chainage rises with the pipe's, and otherwise −1."""

    pipeline_id: str
    start_km: float
    length_km: float
    direction: int

    def pipe_km(self, own_km: float) -> float:
        return self.start_km + (own_km if self.direction > 0 else self.length_km - own_km)

    def own_km(self, pipe_km: float) -> float:
        return pipe_km - self.start_km if self.direction > 0 else self.start_km + self.length_km - pipe_km


@dataclass(frozen=True, eq=False)
class Pipe:
    """It runs the way that most of its length was drawn. The end of a ring runs on into its start."""

    parts: tuple[Part, ...]
    is_ring: bool = False

    @property
    def length_km(self) -> float:
        return self.parts[-1].start_km + self.parts[-1].length_km

    @cached_property
    def part(self) -> dict[str, Part]:
        return {part.pipeline_id: part for part in self.parts}


def pipes_of(lengths_km: Mapping[str, float], joints: Iterable[Any]) -> dict[str, Pipe]:
    """The pipe of each line, from the lines' lengths and their rows of `input_joints`."""
    onward = {
        (joint.pipeline_id, joint.km > 0): (joint.other_pipeline_id, joint.other_km > 0)
        for joint in joints
        if joint.kind == "end" and {joint.pipeline_id, joint.other_pipeline_id} <= lengths_km.keys()
    }

    def walk(name: str, is_forward: bool) -> list[tuple[str, bool]]:
        rows = [(name, is_forward)]
        while rows[-1] in onward and (entered := onward[rows[-1]])[0] != name:
            rows.append((entered[0], not entered[1]))
        return rows

    pipes: dict[str, Pipe] = {}
    for name in sorted(lengths_km):
        if name not in pipes:
            first, is_forward = walk(name, False)[-1]
            rows = walk(first, not is_forward)
            if sum(lengths_km[row] * (1 if is_along else -1) for row, is_along in rows) < 0:
                rows = [(row, not is_along) for row, is_along in reversed(rows)]
            parts, start_km = [], 0.0
            for row, is_along in rows:
                parts.append(Part(row, start_km, lengths_km[row], 1 if is_along else -1))
                start_km += lengths_km[row]
            pipes |= dict.fromkeys((row for row, _ in rows), Pipe(tuple(parts), rows[-1] in onward))
    return pipes
