"""What the coarser steps of a large gas network cost in accuracy, on the part of a real one that lies in a box.

Usage: python benchmarks/coarse.py STUDY WEST SOUTH EAST NORTH
The study's lines must be in pipelines.geojson.
"""

import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
from shapely.geometry import shape

from pipeqra.flows import assess

LEAST_SHARE = 0.01
"""Places with less than this share of the highest risk are left out."""


def main(source: Path, box: shapely.Polygon) -> None:
    with TemporaryDirectory() as name:
        study = shutil.copytree(source, Path(name, "study"), copy_function=shutil.copyfile)
        study.chmod(0o755)
        lines = json.loads((study / "pipelines.geojson").read_text(encoding="utf-8"))
        lines["features"] = [line for line in lines["features"] if box.contains(shape(line["geometry"]))]
        (study / "pipelines.geojson").write_text(json.dumps(lines), encoding="utf-8")
        runs = []
        for joints in (10**9, 0):
            (study / "study.toml").write_text(f"[parameters]\nnumerics.coarse_from_joints = {joints}", encoding="utf-8")
            runs.append(assess(study, Path(name, "warehouse"), report=False))
        print(f"{len(lines['features'])} lines, {len(runs[0].query('FROM input_joints')) // 2} joints")
        for title, query in (
            ("places' individual risk", "SELECT individual_risk_per_year FROM place_risk ORDER BY place_id"),
            ("lines' collective risk", "SELECT collective_risk_per_year FROM pipeline_risk ORDER BY pipeline_id"),
            ("the network's", "SELECT sum(collective_risk_per_year) FROM pipeline_risk"),
        ):
            usual, coarse = (run.query(query).to_numpy().ravel() for run in runs)
            errors = (coarse / np.maximum(usual, 1e-300) - 1)[usual > LEAST_SHARE * usual.max()]
            print(
                f"{title} ({errors.size}): {errors.min():+.1%} to {errors.max():+.1%}, median {np.median(errors):+.1%}"
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), shapely.box(*map(float, sys.argv[2:6])))
