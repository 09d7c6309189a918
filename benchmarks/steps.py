"""How far the headline figures move when every step and cell size is halved.

Usage: python benchmarks/steps.py [STUDY ...]
The winding network of scaling.py, 1,000 km long, is always among the studies. A study must have no [parameters].
"""

import math
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from scaling import write_study

from pipeqra.flows import Assessment, assess
from pipeqra.study.parameters.registry import default_parameters

MOST_CHANGE = 0.02
COUNTS = ("numerics.footprint_nodes", "numerics.flame_strips", "numerics.steps_per_radius", "numerics.drain_steps")
SIZES = ("numerics.break_point_tolerance", "numerics.spill_step_m", "outflow.cell_growth", "outflow.sharing_step")
RATIOS = ("numerics.pool_ladder_ratio",)
HEADLINES = {
    "collective risk": "SELECT 0, sum(collective_risk_per_year) FROM pipeline_risk",
    "expected damage": "SELECT 0, sum(expected_damage_rub_per_year) FROM pipeline_risk",
    "highest individual risk": "SELECT 0, max(individual_risk_per_year) FROM place_risk",
    "F(1), F(10), F(100)": "SELECT deaths, frequency_per_year FROM fn_curve "
    "WHERE scope = 'network' AND deaths IN (1, 10, 100)",
    "largest release": "SELECT 0, max(mass_kg) FROM releases",
    "widest zone of harm": "SELECT 0, max(across_m) FROM zones WHERE effect = 'lethality'",
}
DETAILS = {
    "each line's damage": "SELECT pipeline_id, expected_damage_rub_per_year FROM pipeline_risk",
    "each line's collective risk": "SELECT pipeline_id, collective_risk_per_year FROM pipeline_risk",
    "each place's individual risk": "SELECT place_id, individual_risk_per_year FROM place_risk",
}
"""Each gives keys and values. Values under 1% of their highest are left out."""
VERDICTS = "SELECT (subject_id, criterion)::VARCHAR, acceptable FROM verdicts WHERE subject_kind <> 'dangerous_section'"


def halved() -> str:
    values = {name: parameter.value for name, parameter in default_parameters().items()}
    finer = {name: 2 * values[name] for name in COUNTS} | {name: values[name] / 2 for name in SIZES}
    finer |= {name: math.sqrt(values[name]) for name in RATIOS}
    return "\n[parameters]\n" + "".join(f"{name} = {value}\n" for name, value in finer.items())


def keyed(run: Assessment, query: str) -> pd.Series:
    frame = run.query(query)
    return frame.set_index(frame.columns[0]).iloc[:, 0]


def holds(source: Path, folder: Path) -> bool:
    study = shutil.copytree(source, folder / "study", copy_function=shutil.copyfile)
    study.chmod(0o755)
    usual = assess(study, folder / "warehouse", report=False)
    with (study / "study.toml").open("a", encoding="utf-8") as settings:
        settings.write(halved())
    fine, worst = assess(study, folder / "warehouse", report=False), 0.0
    print(source.name)
    for name, query in (HEADLINES | DETAILS).items():
        before, after = keyed(usual, query), keyed(fine, query)
        changes = (before / after - 1)[after > 0.01 * after.max()].fillna(-1)
        print(f"  {name}: {changes.min():+.2%} to {changes.max():+.2%} ({len(changes)})", flush=True)
        if name in HEADLINES:
            worst = max(worst, changes.abs().max())
    # A place at the very end of a line's reach may be held to one more limit, at a risk of nothing.
    before, after = keyed(usual, VERDICTS).align(keyed(fine, VERDICTS), join="inner")
    print(f"  verdicts on places and lines that flip: {before.ne(after).sum()} of {len(before)}")
    print(f"  largest change of a headline figure: {worst:.2%}; target: {MOST_CHANGE:.0%}", flush=True)
    return worst <= MOST_CHANGE


def main(studies: list[Path]) -> None:
    with TemporaryDirectory() as name:
        studies = [write_study(Path(name, "winding"), 1000), *studies]
        met = [holds(study, Path(name, str(number))) for number, study in enumerate(studies)]
    sys.exit(not all(met))


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
