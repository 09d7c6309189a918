"""`diff` and `explain` as text for a person."""

import math
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pipeqra.cli.output import print_rows, shown, tell, verdict_word
from pipeqra.study.messages.language import joined, say
from pipeqra.warehouse.audit.comparison import KINDS, Change

if TYPE_CHECKING:
    from pipeqra.flows.audit.explanation import Explanation

Rows = Sequence[Mapping[str, Any]]

MOST_ROWS = 20
WIDEST_TABLE = 12
_EXPOSURE = ("presence", "vulnerability", "night_vulnerability", "day_population", "night_population")
_SUMMED = ("potential_risk_per_year", "individual_risk_per_year", "share")


def print_changes(changes: Sequence[Change], before: str, after: str, in_full: bool, method: str = "") -> None:
    """`method` is that of the later run."""
    if not changes:
        tell(
            say(
                "Runs {before} and {after} have the same inputs, parameters and results. Method: {method}.",
                before=before,
                after=after,
                method=method,
            )
        )
        return
    tell(say("From run {before} to run {after}", before=before, after=after))
    for kind, title in KINDS.items():
        own = [change for change in changes if change.kind == kind]
        if kind == "method":
            methods = say("{before}, then {after}", before=own[0].before, after=own[0].after) if own else method
            tell("\n" + title + ": " + methods + ".")
        elif kind == "table" or not own:
            tell("\n" + title + ": " + (", ".join(change.subject for change in own) or say("no change")) + ".")
        else:
            # A flipped verdict is never left out.
            _print_table(title, list(map(_change_row, own)), in_full or kind == "verdict")


def _change_row(change: Change) -> dict[str, Any]:
    cells = [change.before, change.after]
    if change.kind == "file":
        cells = [sha256 and sha256[:16] for sha256 in cells]
    elif change.kind == "input":
        cells = [f"{cell:.12g}" if isinstance(cell, float) else cell for cell in cells]
    row: dict[str, Any] = {
        say("subject"): change.subject,
        say("item"): change.item,
        say("before"): cells[0],
        say("after"): cells[1],
    }
    if change.kind == "risk":
        row[say("change")] = None if change.ratio is None else f"{100 * (change.ratio - 1):+.4g}%"
    return row


def print_explanation(found: "Explanation", in_full: bool) -> None:
    _print_figures(found)
    if not found.scenarios:
        tell(say("\nNo accident reaches this place."))
    for title, rows in (
        (say("By line"), found.lines),
        (say("By section"), found.sections),
        (say("By scenario"), _brief(found)),
    ):
        _print_shares(title, rows, in_full)
    _print_records(say("How the rates were reached"), found.rates, in_full)
    for table, rows in found.inputs.items():
        _print_records(say("Input rows: {table}", table=table.removeprefix("input_")), rows, in_full)
    _print_table(say("Defaults filled in"), found.defaults, in_full)
    chosen = [row for row in found.parameters if in_full or row["grade"] in ("assumed", "study")]
    title = say("Parameters") if in_full else say("Parameters that are assumed, or set by the study")
    rows = [
        {
            "name": row["name"],
            "grade": row["grade"],
            "meaning": row["title_en"],
            "value": f"{row['value']} {row['unit']}",
        }
        for row in chosen
    ]
    _print_table(title, rows, True)
    if others := Counter(row["grade"] for row in found.parameters if row not in chosen):
        counts = joined(say(" and "), (f"{count} {grade}" for grade, count in sorted(others.items())))
        tell(say("  And {counts}; --all lists them.", counts=counts))


def _print_figures(found: "Explanation") -> None:
    place = found.place
    potential, individual = place["potential_risk_per_year"], place["individual_risk_per_year"]
    tell(
        say(
            "Run {run_id}, place {place_id}: {name}",
            run_id=found.run_id,
            place_id=place["place_id"],
            name=" ".join(place["name"].split()),
        )
    )
    tell(
        say(
            "{kind}, population {population:g}, from {source_file} row {source_row}",
            kind=place["kind"],
            population=place["population"],
            source_file=place["source_file"],
            source_row=place["source_row"],
        )
    )
    point = say(
        "latitude {latitude:.6f}, longitude {longitude:.6f}", latitude=place["latitude"], longitude=place["longitude"]
    )
    tell(say("\nPotential risk  {potential:.6g} a year at its worst point ({point})", potential=potential, point=point))
    exposure = say(" = potential × exposure {share:.6g}", share=individual / potential) if potential else ""
    tell(say("Individual risk {individual:.6g} a year{exposure}", individual=individual, exposure=exposure))
    factors = ", ".join(f"{name} {place[name]:g}" for name in _EXPOSURE)
    tell(say("  Exposure comes from {factors}", factors=factors))
    for row in found.verdicts:
        against = say(
            "{value:.6g} against {limit_value:.6g} ({limit_parameter})",
            value=row["value"],
            limit_value=row["limit_value"],
            limit_parameter=row["limit_parameter"],
        )
        tell(f"{row['criterion']}: " + verdict_word(row["acceptable"]) + ", " + against)


def _brief(found: "Explanation") -> Rows:
    rows = []
    for row in found.scenarios:
        ends = dict.fromkeys(
            f"{p:.6g}" for p in (row["lowest_probability"], row["highest_probability"]) if p is not None
        )
        names = {name: row[name] for name in ("pipeline_id", "section", "scenario")}
        rows.append(names | {"probability": joined(say(" to "), ends)} | {name: row[name] for name in _SUMMED})
    return rows


def _print_shares(title: str, rows: Rows, in_full: bool) -> None:
    """Rows that are left out are printed as one, so that what is shown still sums to the total."""
    if not rows:
        return

    def summed(label: str, some: Rows) -> dict[str, Any]:
        sums = {name: math.fsum(row[name] for row in some) for name in _SUMMED}
        return dict.fromkeys(rows[0]) | {"pipeline_id": label} | sums

    listed = list(rows if in_full else rows[:MOST_ROWS])
    if rest := rows[len(listed) :]:
        listed.append(summed(say("({count} more)", count=len(rest)), rest))
    _print_table(
        title, [{**row, "share": f"{row['share']:7.2%}"} for row in (*listed, summed(say("(total)"), rows))], True
    )


def _print_records(title: str, rows: Rows, in_full: bool) -> None:
    """Without the columns that are empty throughout; and if there are still too many, a paragraph for each row."""
    filled = [name for name in (rows[0] if rows else ()) if any(row[name] is not None for row in rows)]
    if len(filled) <= WIDEST_TABLE:
        _print_table(title, [{name: row[name] for name in filled} for row in rows], in_full)
        return
    tell("\n" + title + ":")
    for row in rows[: None if in_full else MOST_ROWS]:
        text = ", ".join(f"{name}={shown(cell)}" for name, cell in row.items() if cell is not None)
        tell(textwrap.fill(text, 120, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False))
    _print_rest(rows, in_full)


def _print_rest(rows: Rows, in_full: bool) -> None:
    if not in_full and len(rows) > MOST_ROWS:
        tell(say("  And {count} more; --all lists them.", count=len(rows) - MOST_ROWS))


def _print_table(title: str, rows: Rows, in_full: bool) -> None:
    if rows:
        tell("\n" + title + ":")
        print_rows(list(rows[0]), [list(row.values()) for row in rows[: None if in_full else MOST_ROWS]], indent="  ")
        _print_rest(rows, in_full)
