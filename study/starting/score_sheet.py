"""A blank sheet of scores for a study's lines."""

from pathlib import Path

import xlsxwriter

from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import Fault, StudyError
from pipeqra.study.messages.language import say

HEADER = ("pipeline_id", "from_km", "to_km", "factor", "name", "score")


def write_score_sheet(folder: Path) -> Path:
    """A row for each line and factor. A score that is left blank counts as the mean."""
    if taken := sorted(path.name for path in folder.glob("*") if path.stem.casefold() == "scores"):
        raise StudyError([Fault(taken[0], None, None, say("the study already has scores; they are left as they are"))])
    if folder.is_file():
        raise StudyError(
            [Fault(folder.name, None, None, say("expected the study's folder, to write scores.xlsx into"))]
        )
    study = load_study(folder)
    if taken := [reading.file for reading in study.readings if reading.table == "scores"]:
        raise StudyError([Fault(taken[0], None, None, say("the study already has scores; they are left as they are"))])
    lines = study.tables["input_pipelines"].query("length_km > 0")
    factors = lines.merge(study.tables["input_factors"], on="fluid") if len(lines) else lines
    path = folder / "scores.xlsx"
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        sheet = book.add_worksheet("scores")
        sheet.write_row(0, 0, HEADER, book.add_format({"bold": True}))
        for number, row in enumerate(factors.to_dict("records"), 1):
            name = row[f"name_{study.settings.language}"]
            sheet.write_row(
                number,
                0,
                (row["pipeline_id"], row["start_km"], row["start_km"] + row["length_km"], row["factor"], name),
            )
        sheet.data_validation(
            1, 5, max(len(factors), 1), 5, {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 10}
        )
        sheet.set_column(0, 0, 16)
        sheet.set_column(1, 2, 10, book.add_format({"num_format": "0.000"}))
        sheet.set_column(4, 4, 60)
        sheet.freeze_panes(1, 0)
    return path
