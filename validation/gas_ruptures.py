"""Ignition and released gas against PHMSA's ruptures of gas transmission lines."""

from pathlib import Path
from typing import Any

import pandas as pd
from agreement import ratios
from conversions import FOOT_M, INCH_MM, PSI_MPA, outer_diameter_mm, thousand_cubic_feet_kg
from layout import ignition_table, ratio_table
from studies import DEFAULTS, Record, Studies, keyed, line

FILE = "phmsa_gas_ruptures_2010_2022.csv"
CLASSES = {"Up to 12 in": (0, 13), "14 to 20 in": (13, 21), "22 to 28 in": (21, 29), "30 in and over": (29, 99)}
CLOSURES = {"upstream_s": "UPSTREAM_VALVE_CLOSE_DATETIME", "downstream_s": "DOWNSTREAM_VLV_CLOSE_DATETIME"}
MARGIN_KM = 0.01
"""Pipe beyond each valve, so that the stretch between them is a line's second segment."""
FEW_BREAKS = "[parameters]\nnumerics.break_point_tolerance = 0.2"
"""The mass hardly changes between two valves."""


def read_ruptures(folder: Path) -> pd.DataFrame:
    raw = pd.read_csv(folder / FILE, dtype={"REPORT_NUMBER": str}, index_col="REPORT_NUMBER")
    start = pd.to_datetime(raw["LOCAL_DATETIME"])
    unit_t = thousand_cubic_feet_kg(DEFAULTS.number("gas.standard_density_kg_m3")) / 1e3
    columns = {
        "inches": raw["PIPE_DIAMETER"],
        "diameter_mm": raw["PIPE_DIAMETER"].map(outer_diameter_mm),
        "wall_mm": raw["PIPE_WALL_THICKNESS"] * INCH_MM,
        "pressure_mpa": raw["ACCIDENT_PSIG"] * PSI_MPA,
        "recorded_t": raw["UNINTENTIONAL_RELEASE"] * unit_t,
        "ignited": raw["IGNITE_IND"] == "YES",
        "isolated_km": raw["LENGTH_SEGMENT_ISOLATED"] * FOOT_M / 1e3,
    }
    closures = {name: (pd.to_datetime(raw[column]) - start).dt.total_seconds() for name, column in CLOSURES.items()}
    return pd.DataFrame(columns | closures)


def compare_ruptures(studies: Studies, ruptures: pd.DataFrame) -> dict[str, Any]:
    sized = ruptures.dropna(subset="diameter_mm")
    run = studies.run("releases", pipelines=[_line(row, 1.0) for row in sized.itertuples()])
    fires = "SELECT pipeline_id, sum(probability) FROM scenarios WHERE scenario NOT IN ('C31', 'C41') GROUP BY ALL"
    sized = sized.assign(
        ignition=keyed(run, fires), ours_t=keyed(run, "SELECT DISTINCT pipeline_id, mass_kg / 1e3 FROM releases")
    )
    classes = {name: sized[sized["inches"].between(*bounds)] for name, bounds in CLASSES.items()}
    timed = sized[(sized[[*CLOSURES, "isolated_km"]] > 0).all(axis=1)]
    valved_t = _with_recorded_valves(studies, timed)
    masses = {f"Defaults: {name.lower()}": group for name, group in ({"all": sized} | classes).items()}
    masses["Defaults: those with valve records"] = timed
    pairs = {name: (group["ours_t"], group["recorded_t"]) for name, group in masses.items()}
    pairs["The same, with their recorded valves"] = valved_t, timed["recorded_t"]
    unsized = ruptures.drop(sized.index)
    return {
        "count": len(ruptures),
        "unsized": len(unsized),
        "unsized_ignited": int(unsized["ignited"].sum()),
        "widest_mm": sized["diameter_mm"].max(),
        "ignited": sized["ignited"].mean(),
        "ignition": sized["ignition"].mean(),
        "widest": classes["30 in and over"][["ignition", "ignited"]].mean(),
        "narrow": ratios(*pairs["Defaults: up to 12 in"]),
        "ignition_table": ignition_table("Diameter", classes | {"All": sized}),
        "mass_table": ratio_table("t", pairs),
        "mass": ratios(sized["ours_t"], sized["recorded_t"]),
    }


def _line(row: Any, length_km: float) -> Record:
    pipe = {"diameter_mm": row.diameter_mm, "wall_mm": row.wall_mm, "pressure_mpa": row.pressure_mpa}
    return line(row.Index, length_km, fluid="gas", **pipe)


def _with_recorded_valves(studies: Studies, timed: pd.DataFrame) -> pd.Series:
    """The tonnes released, as the mean over the stretch between the valves: the records do not place the break."""
    rows: list[Any] = list(timed.itertuples())
    valves = [
        {"pipeline_id": row.Index, "km": MARGIN_KM + km, "closing_time_s": closing_s}
        for row in rows
        for km, closing_s in ((0, row.upstream_s), (row.isolated_km, row.downstream_s))
    ]
    run = studies.run(
        "releases", FEW_BREAKS, pipelines=[_line(row, row.isolated_km + 2 * MARGIN_KM) for row in rows], valves=valves
    )
    mean = "weighted_avg(mass_kg, to_km - from_km) / 1e3"
    return keyed(run, f"SELECT pipeline_id, {mean} FROM releases WHERE segment = 2 GROUP BY ALL").loc[timed.index]
