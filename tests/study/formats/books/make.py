"""Run as a script, it writes the invented workbooks beside it. Needs LibreOffice, which saves them."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter


def write(path):
    with xlsxwriter.Workbook(path) as book:

        def sheet(name, *rows):
            own = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    own.write(number, column, value, book.add_format({"num_format": code}))
            return own

        sheet(
            "pipelines",
            ["id", "fluid", "diameter_mm", "pressure", "wkt"],
            [(7, "000"), "gas", (1020, "#,##0"), (54, '0" бар"'), "LINESTRING (40 57, 40 57.05)"],
        )
        places = sheet(
            "places",
            ["id", "Население, тыс. чел", "presence, %", "vulnerability", "lat", "lon"],
            ["a", (1300, "0.0,"), (0.65, "0%"), (0.125, "0.0%"), (57.01, "0.0"), 40.01],
            ["b", 0.2, 40, 1, 57.02, 40.01],
        )
        places.set_row(2, options={"hidden": True})
        places.set_column(3, 3, options={"hidden": True})
        sheet("valves", ["pipeline_id", "ПК"], ["007", (1250, "0\\+00")], ["007", (3105, '"ПК "0\\+00')]).hide()
        sections = sheet(
            "sections",
            ["pipeline_id", "from_km", "to_km", "wall_mm"],
            ["007", 0, (1500, "0\\+000")],
            ["007", 1.5, 3],
        )
        sections.merge_range(1, 3, 2, 3, 21, book.add_format())


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        write(source := Path(folder, "shown.xlsx"))
        for kind in ("xls", "ods", "xlsx"):
            subprocess.run(["soffice", "--convert-to", kind, "--outdir", Path(__file__).parent, source], check=True)
