"""Spill volumes and ignition against PHMSA's crude oil accidents."""

from pathlib import Path
from typing import Any

import pandas as pd
from agreement import ratios
from conversions import BARREL_M3, GALLON_M3, INCH_MM, PSI_MPA, outer_diameter_mm
from layout import ignition_table, ratio_table
from studies import DEFAULTS, Studies, keyed, line

from pipeqra.study.parameters.fluids import liquid

FILE = "phmsa_crude_spills_2002_2009.csv"
LEAST_INCHES = 2
LEAST_MPA = 0.1
WALL_INCHES = (0.1, 0.8)
"""A wall outside these, or a quarter of the diameter thick, counts as an error of entry and gets the default."""


def read_spills(folder: Path) -> pd.DataFrame:
    raw = pd.read_csv(folder / FILE, dtype={"RPTID": str}, index_col="RPTID")
    is_plausible = raw["WALLTHK"].between(*WALL_INCHES) & (raw["WALLTHK"] < raw["NPS"] / 4)
    columns = {
        "kind": raw["LRTYPE_TEXT"],
        "diameter_mm": raw["NPS"].where(raw["NPS"] >= LEAST_INCHES).map(outer_diameter_mm),
        "wall_mm": raw["WALLTHK"].where(is_plausible) * INCH_MM,
        "pressure_mpa": raw["INC_PRS"] * PSI_MPA,
        "recorded_m3": raw["LOSS"] * raw["SPUNIT_TEXT"].map({"BARRELS": BARREL_M3, "GALLONS": GALLON_M3}),
        "ignited": raw["IGNITE"].map({"YES": 1.0, "NO": 0.0}),
    }
    return pd.DataFrame(columns)


def compare_spills(studies: Studies, spills: pd.DataFrame) -> dict[str, Any]:
    used = spills[spills["diameter_mm"].notna() & (spills["pressure_mpa"] >= LEAST_MPA) & (spills["recorded_m3"] > 0)]
    pipes = used[["diameter_mm", "wall_mm", "pressure_mpa"]].to_dict("index")
    run = studies.run("releases", pipelines=[line(key, fluid="oil", **pipe) for key, pipe in pipes.items()])
    holes = run.query("SELECT pipeline_id, hole, share, mass_kg FROM spills JOIN leaks USING (pipeline_id, hole)")
    mass_kg, shares = (holes.pivot(index="pipeline_id", columns="hole", values=name) for name in ("mass_kg", "share"))
    volumes_m3 = mass_kg / liquid(DEFAULTS, "crude").density_kg_m3
    small = ["pinhole", "crack"]
    used = used.assign(
        ignition=keyed(
            run, "SELECT pipeline_id, sum(probability) FROM scenarios WHERE outcome <> 'spill' GROUP BY ALL"
        ),
        mean_m3=(volumes_m3 * shares).sum(axis=1),
        leak_m3=(volumes_m3 * shares)[small].sum(axis=1) / shares[small].sum(axis=1),
        guillotine_m3=volumes_m3["guillotine"],
        full_bore_m3=volumes_m3["full_bore"],
        largest_m3=volumes_m3.max(axis=1),
    )
    leaks, ruptures = (used[used["kind"] == kind] for kind in ("LEAK", "RUPTURE"))
    pairs = {
        "All, against the mean of our holes": (used["mean_m3"], used["recorded_m3"]),
        "Leaks, against `pinhole` and `crack`": (leaks["leak_m3"], leaks["recorded_m3"]),
        "Ruptures, against `guillotine`": (ruptures["guillotine_m3"], ruptures["recorded_m3"]),
        "Ruptures, against `full_bore`": (ruptures["full_bore_m3"], ruptures["recorded_m3"]),
        "Ruptures, against our largest spill": (ruptures["largest_m3"], ruptures["recorded_m3"]),
    }
    known = used.dropna(subset="ignited")
    groups = {name: known[known["kind"] == kind] for name, kind in (("Leak", "LEAK"), ("Rupture", "RUPTURE"))}
    groups |= {"Other": known[known["kind"] == "OTHER"], "All": known}
    return {
        "count": len(spills),
        "left_out": len(spills) - len(used),
        "left_out_ignited": int(spills.drop(used.index)["ignited"].sum()),
        "least_inches": LEAST_INCHES,
        "least_mpa": LEAST_MPA,
        "volume_table": ratio_table("m³", pairs),
        "ignition_table": ignition_table("Kind", groups),
        "all": ratios(used["mean_m3"], used["recorded_m3"]),
        "ruptures": ratios(ruptures["full_bore_m3"], ruptures["recorded_m3"]),
        "beyond_largest": int((used["recorded_m3"] > used["largest_m3"]).sum()),
        "worst_excess": (used["recorded_m3"] / used["largest_m3"]).max(),
        "pinhole_largest": (volumes_m3.idxmax(axis=1) == "pinhole").mean(),
        "ignited": known["ignited"].mean(),
        "ignition": known["ignition"].mean(),
    }
