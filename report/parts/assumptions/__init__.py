"""What the figures rest on: warnings, defaults, parameters and input files."""

from typing import Any

from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.warehouse.codecs import rows

WARNINGS_OF_A_KIND = 8
GRADES = ("study", "assumed", "secondary", "published")


def gather(results: Results, words: Words) -> dict[str, Any]:
    parameters = results.rows("parameters")
    return {
        "warnings": results.rows("warnings", most=WARNINGS_OF_A_KIND),
        "most_warnings": WARNINGS_OF_A_KIND,
        "defaults": results.rows("defaults"),
        "parameters": {grade: [row for row in parameters if row.grade == grade] for grade in GRADES},
        "files": rows(results.table("input_files").sort_values("file")),
    }
