"""Compute the evidence for pipeqra's numbers anew, and write docs/validation.md."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import crude_spills
import gas_ruptures
import measured_fires
import observed_fires
from agreement import TOLERANCE
from frequency_checks import frequency_checks
from gas_checks import following_checks, gas_checks
from hyram_flux import compare_flux
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from layout import figure, table
from oil_checks import oil_checks
from studies import Studies

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "validation.md"
RECORDS = HERE.parents[1] / "shared" / "data" / "records"


def evidence(studies: Studies, records: Path, measurements: Path) -> dict[str, Any]:
    ruptures, spills = gas_ruptures.read_ruptures(records), crude_spills.read_spills(records)
    section_26 = studies.example("setback", "acceptance")
    (gas, gas_notes), (oil, oil_notes) = gas_checks(studies), oil_checks(studies, section_26)
    following, following_notes = following_checks(studies)
    groups = {
        "Gas, `sto-351`": following,
        "Gas, `sto-351-steady`": gas,
        "Oil": oil,
        "Frequency": frequency_checks(studies, section_26),
    }
    rows = []
    for name, checks in groups.items():
        rows += [[f"**{name}**", "", "", "", ""], *(check.row() for check in checks)]
    return {
        "tolerance": TOLERANCE,
        "checks": [check for checks in groups.values() for check in checks],
        "check_table": table(["Quantity", "Source", "Theirs", "Ours", "Ratio"], rows),
        "notes": gas_notes | following_notes | oil_notes,
        "gas": gas_ruptures.compare_ruptures(studies, ruptures),
        "oil": crude_spills.compare_spills(studies, spills),
        "fires": observed_fires.compare_fires(studies, records, float(ruptures["pressure_mpa"].median())),
        "measured": measured_fires.compare_measured(studies, measurements),
        "hyram": compare_flux(studies),
    }


def render(found: dict[str, Any]) -> str:
    templates = Environment(loader=FileSystemLoader(HERE), undefined=StrictUndefined, keep_trailing_newline=True)
    templates.filters |= {
        "figure": figure,
        "percent": lambda share, decimals=0: f"{share:.{decimals}%}",
        "span": lambda values: f"{figure(min(values), 2)} to {figure(max(values), 2)}",
    }
    return templates.get_template("page.md.jinja").render(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=Path, default=RECORDS, metavar="DIR", help="the folder of accident records")
    parser.add_argument("--measurements", type=Path, metavar="DIR", help="that of measured fires; by default beside it")
    arguments = parser.parse_args()
    records, measurements = arguments.records, arguments.measurements or arguments.records.parent / "measurements"
    files = (gas_ruptures.FILE, crude_spills.FILE, observed_fires.FILE)
    if missing := [name for name in files if not (records / name).is_file()]:
        sys.exit(
            f"{records} lacks the accident records {', '.join(missing)}.\n"
            f"They are not part of the repository: name their folder with --records DIR. {PAGE.name} is unchanged."
        )
    if missing := [name for name in measured_fires.FILES if not (measurements / name).is_file()]:
        sys.exit(f"{measurements} lacks {', '.join(missing)}: use --measurements DIR. {PAGE.name} is unchanged.")
    if find_spec("hyram") is None:
        sys.exit(f"The comparison of heat flux needs HyRAM+: pip install hyram==6.1. {PAGE.name} is unchanged.")
    with TemporaryDirectory() as scratch:
        page = render(evidence(Studies(Path(scratch)), records, measurements))
    PAGE.write_text(page, encoding="utf-8")
    print(f"Wrote {PAGE}")


if __name__ == "__main__":
    main()
