"""The scoring schemes, and the scores that a study gives by chainage."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from importlib.resources import as_file, files
from typing import Any

from pipeqra.study.draft import Draft
from pipeqra.study.formats.sources import Source
from pipeqra.study.messages.faults import suggestion
from pipeqra.study.messages.language import say
from pipeqra.study.notation.folding import fold_id
from pipeqra.study.parsing.settings import Settings
from pipeqra.study.parsing.tables import Row, Table, TableReader
from pipeqra.study.pipes.lines import Lines
from pipeqra.study.schema import TABLES

SCORE = "score:"
"""Before a factor's code, the name under which its score is laid over the sections."""


@cache
def built_in_factors() -> tuple[dict[str, Any], ...]:
    """МЭОЧАГаз for gas, from VNIIGAZ's slides; Lisanov's tables 2 and 3 for oil."""
    with as_file(files("pipeqra.study.condition") / "factors.csv") as path:
        table = TableReader(Settings("", parameters={}), [], []).read([Source(path)], TABLES["factors"])
    return tuple(row.values for row in table.rows)


def score_rows(scores: Table, factors: Table, lines: Lines, draft: Draft) -> defaultdict[str, list[Row]]:
    """A row with no score is a line of the sheet that was left blank."""
    scheme = _scheme(factors, draft)
    draft.records["input_factors"] = [row for row in scheme if row["fluid"] in {x.fluid for x in lines.by_id.values()}]
    found: defaultdict[str, list[Row]] = defaultdict(list)
    for name, rows in lines.rows_by_line(scores, "from_km", "to_km").items():
        for row in rows:
            if "score" in row.values and (code := factor_code(row, "factor", lines.by_id[name].fluid, draft)):
                stretch = {key: row.values[key] for key in ("from_km", "to_km")}
                found[name].append(replace(row, values=stretch | {SCORE + code: row.values["score"]}))
    return found


def factor_code(row: Row, column: str, fluid: str, draft: Draft) -> str | None:
    """The factor that a cell names, in the scheme of a fluid."""
    codes = {fold_id(x["factor"]): x["factor"] for x in draft.records["input_factors"] if x["fluid"] == fluid}
    given = row.values.get(column)
    if given and codes and fold_id(given) not in codes:
        draft.faults.append(
            row.fault(
                column,
                say(
                    "the {fluid} scheme has no factor {given!r}{hint}",
                    fluid=fluid,
                    given=given,
                    hint=suggestion(given, codes.values()),
                ),
            )
        )
    return codes.get(fold_id(given or ""))


def _scheme(table: Table, draft: Draft) -> list[dict[str, Any]]:
    """The study's own factors replace all of a fluid's."""
    rows = [row for row in table.rows if not row.refused]
    causes: defaultdict[tuple[str, str], list[Row]] = defaultdict(list)
    first: dict[tuple[str, str], Row] = {}
    for row in rows:
        causes[row.values["fluid"], row.values["cause"]].append(row)
        if (other := first.setdefault((row.values["fluid"], fold_id(row.values["factor"])), row)) is not row:
            draft.faults.append(row.fault("factor", say("repeats the factor of row {number}", number=other.number)))
    fluids = {fluid for fluid, _ in causes}
    sums = [(own, "weight", say("the factors of {cause}", cause=cause)) for (_, cause), own in causes.items()]
    sums += [
        (
            [own[0] for key, own in causes.items() if key[0] == fluid],
            "cause_weight",
            say("the {fluid} causes", fluid=fluid),
        )
        for fluid in fluids
    ]
    for own, column, what in sums if len(rows) == len(table.rows) else []:
        if abs((total := sum(row.values[column] for row in own)) - 1) > 1e-3:
            draft.faults.append(
                own[-1].fault(column, say("the weights of {what} sum to {total:g}; expected 1", what=what, total=total))
            )
    for head, *rest in causes.values():
        for row in rest:
            if row.values["cause_weight"] != head.values["cause_weight"]:
                draft.faults.append(
                    row.fault(
                        "cause_weight", say("differs from that of the same cause in row {number}", number=head.number)
                    )
                )
    given = []
    for row in rows:
        name = row.values.get("name_en") or row.values.get("name_ru") or row.values["factor"]
        given.append({"name_en": name, "name_ru": name} | row.values | {"grade": "study"})
    return given + [row for row in built_in_factors() if row["fluid"] not in fluids]
