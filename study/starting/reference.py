"""Each column in words: for docs/inputs.md, and for the notes of a workbook.

`python -m pipeqra.study.starting.reference docs/inputs.md` renews the generated part of that page.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from pipeqra.study.formats import limits
from pipeqra.study.measures.reading import KINDS
from pipeqra.study.notation import units
from pipeqra.study.notation.columns import POINT, Column, TableSpec
from pipeqra.study.notation.vocabulary import column_term, table_term, value_names
from pipeqra.study.parameters.registry import default_parameters, shown
from pipeqra.study.schema import LINE_COLUMNS, TABLES

MARK = "<!-- Everything below is generated: python -m pipeqra.study.starting.reference docs/inputs.md -->"


def default(table: str, column: Column) -> str:
    if table == "sections" and not column.required and column.name != "name":
        return "the line's"
    text = "" if column.required else column_term(table, column.name).default
    return re.sub(r"\{([\w.]+)\}", lambda found: shown(default_parameters()[found[1]].value), text)


def allowed(column: Column, language: str = "en") -> str:
    if column.kind == "choice":
        return ", ".join(value_names(value)[0] if language == "ru" else value for value in column.choices)
    if not column.is_numeric:
        return {"text": ("text", "текст"), "flag": ("yes, no", "да, нет")}[column.kind][language == "ru"]
    _, unit = units.unit_of(column.name)
    return f"{column.lowest:g} … {column.highest:g} {unit.label(1.0, language) if unit else ''}".rstrip()


def russian_header(table: str, column: Column) -> str:
    title, (_, unit) = column_term(table, column.name).title, units.unit_of(column.name)
    is_plain = unit is None or (units.is_implied(column.name) and not column.name.endswith(("_km", "_m")))
    return title if unit is None or is_plain else f"{title}, {unit.label(1.0, 'ru')}"


def generated() -> str:
    return "\n".join(_sections()) + "\n"


def renewed(page: str) -> str:
    return f"{page.partition(MARK)[0]}{MARK}\n{generated()}"


def _sections() -> Iterator[str]:
    yield from ("", "## Limits", "", "| For one file or table | At most |", "|---|---|")
    words = {"readings": "rows of `pressures` or `strengths`", "unpacked bytes": "bytes when unpacked"}
    yield from (f"| {words.get(name, name)} | {most:,} |" for name, most in limits.MOST.items())
    yield from ("", "## Units", "", "| Ending of our name | A header or a cell may say |", "|---|---|")
    for suffix, unit in units.BY_SUFFIX.items():
        labels = (" or ".join(dict.fromkeys((unit.label(x), unit.label(x, "ru")))) for x in unit.spellings)
        yield f"| `{suffix}` | {'; '.join(labels)} |"
    yield from ("", "Shares may be given in %, and populations in thousands (`тыс. чел`).")
    yield from (
        "",
        "## Tables",
        "",
        "A bold column is required. A dash means that nothing stands in for an empty cell.",
    )
    for spec in TABLES.values():
        yield from _table(spec)
    yield from ("", "### Columns that place a row", "", *_columns("places", POINT))
    yield from ("", "### The value of a measure", "", "| Kind | Value | Fluids |", "|---|---|---|")
    for name, kind in KINDS.items():
        value = f"{kind.value[0]:g} … {kind.value[1]:g} {kind.unit}" if kind.unit else "none"
        yield f"| `{name}` | {value} | {', '.join(kind.fluids)} |"


def _table(spec: TableSpec) -> Iterator[str]:
    term, own = table_term(spec.name), [column for column in spec.columns if not column.is_location]
    yield from ("", f"### {spec.name}", "", f"{term.about} Also named {', '.join(f'`{x}`' for x in term.names)}.")
    if spec.shapes:
        placing = ", ".join(f"`{column.name}`" for column in spec.columns if column.is_location)
        yield f"Geometry: {', '.join(spec.shapes)}; from the file, or from {placing}."
    if spec.name == "sections":
        shared = [column for column in own if column.name in {"fluid", *(other.name for other in LINE_COLUMNS)}]
        yield f"It also takes these columns of `pipelines`: {', '.join(f'`{column.name}`' for column in shared)}."
        yield "An empty cell keeps the line's value. `fluid`, `service` and `product` must equal the line's."
        own = [column for column in own if column not in shared]
    yield from ("", *_columns(spec.name, tuple(own)))


def _columns(table: str, columns: tuple[Column, ...]) -> Iterator[str]:
    yield from ("| Column | In Russian | Meaning | Values | Default |", "|---|---|---|---|---|")
    for column in columns:
        name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
        values = ", ".join(f"`{value}` ({value_names(value)[0]})" for value in column.choices) or allowed(column)
        about = column_term(table, column.name).about
        yield f"| {name} | {russian_header(table, column)} | {about} | {values} | {default(table, column) or '–'} |"


if __name__ == "__main__":
    page_path = Path(sys.argv[1])
    page_path.write_text(renewed(page_path.read_text(encoding="utf-8")), encoding="utf-8")
