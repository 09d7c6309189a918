"""The ground whose people and objects a study lists."""

import shapely

from pipeqra.study.draft import Draft
from pipeqra.study.parsing.shapes import repair
from pipeqra.study.parsing.tables import Table


def add_coverage(table: Table, draft: Draft) -> None:
    for row in table.rows:
        if row.geometry is not None and not row.refused:
            row.values.setdefault("id", f"{row.file}:{row.number}")
            repair(row, draft)
            record = {"name": row.values.get("name", row.values["id"]), "geometry": shapely.to_wkb(row.geometry)}
            draft.records["input_coverage"].append(record | {"source_file": row.file, "source_row": row.number})
