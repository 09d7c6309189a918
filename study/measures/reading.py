"""Measures that make up for a broken setback, and the catalogue from which `advise` chooses them."""

from collections import defaultdict
from dataclasses import dataclass, replace

from pipeqra.study.condition.scores import factor_code
from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.parsing.tables import Row, Table
from pipeqra.study.pipes.lines import Line, Lines
from pipeqra.study.pipes.measure import Measure

BASE, ALL = "base", "all"


@dataclass(frozen=True)
class Kind:
    """`value` is the range of a measure's value, in `unit`; a kind with no unit takes none."""

    unit: str = ""
    value: tuple[float, float] = (0, 0)
    fluids: tuple[str, ...] = ("gas", "oil")


KINDS = {
    "wall": Kind(say("mm"), (1, 100)),
    "cover": Kind(say("m"), (0.1, 50)),
    "casing": Kind(),
    "dyke": Kind(say("m from the axis"), (1, 5000), ("oil",)),
    "trench": Kind(say("m from the axis"), (1, 5000), ("oil",)),
    "valve": Kind(say("s to shut"), (0, 86_400)),
    "detection": Kind(say("s until the pumps stop"), (0, 2e6), ("oil",)),
    "closure": Kind(say("s to shut"), (0, 86_400)),
    "pressure": Kind(say("MPa"), (0.1, 32)),
    "hardening": Kind(),
    "score": Kind(say("points"), (0, 10)),
}


@dataclass(frozen=True)
class Offer:
    """A row of the catalogue, for one fluid. Its cost is fixed, plus so much for each kilometre."""

    fluid: str
    kind: str
    value: float | None
    factor: str | None
    cost_rub: float
    cost_rub_km: float

    def on(self, pipeline_id: str, from_km: float, to_km: float) -> Measure:
        cost_rub = self.cost_rub + self.cost_rub_km * (to_km - from_km)
        return Measure(pipeline_id, from_km, to_km, self.kind, self.value, self.factor, cost_rub)


def read_variants(table: Table, lines: Lines, draft: Draft) -> dict[str, list[Measure]]:
    """Each variant's measures; and, where there are several, a variant `all` with every one of them."""
    for row in table.rows:
        if line := lines.by_id.get(row.values.get("pipeline_id", "")):
            _default_range(row, line, draft)
    variants: defaultdict[str, list[Measure]] = defaultdict(list)
    for name, rows in lines.rows_by_line(table, "from_km", "to_km").items():
        for row in rows:
            values = row.values
            if values.get("variant", "").casefold() == BASE:
                draft.faults.append(
                    row.fault("variant", say("base is the study without measures; choose another name"))
                )
            elif not row.refused and _fits(row, lines.by_id[name].fluid, draft):
                given = values["kind"], values.get("value"), values.get("factor"), values.get("cost_rub")
                variants[values["variant"]].append(
                    Measure(name, values["from_km"], values["to_km"], *given, row.file, row.number)
                )
    if len(variants) > 1 and ALL not in variants:
        distinct = {replace(m, source_row=0): m for own in variants.values() for m in own}
        variants[ALL] = list(distinct.values())
    return dict(sorted(variants.items()))


def read_catalogue(table: Table, lines: Lines, draft: Draft) -> list[Offer]:
    """A row that names no fluid is for every fluid that its kind suits."""
    offers = []
    for row in table.rows:
        values = row.values
        if not {"cost_rub", "cost_rub_km"} & (values.keys() | row.refused):
            draft.faults.append(row.fault("cost_rub_km", say("expected this or cost_rub")))
        fluids = [] if row.refused else [values["fluid"]] if "fluid" in values else KINDS[values["kind"]].fluids
        for fluid in sorted(set(fluids) & {line.fluid for line in lines.by_id.values()}):
            if _fits(row, fluid, draft):
                costs = values.get("cost_rub", 0.0), values.get("cost_rub_km", 0.0)
                offers.append(Offer(fluid, values["kind"], values.get("value"), values.get("factor"), *costs))
    return offers


def _default_range(row: Row, line: Line, draft: Draft) -> None:
    """No range is the whole line."""
    values = row.values
    if row.refused & {"from_km", "to_km"}:
        return
    if values.get("kind") == "valve":
        if "from_km" not in values or values.setdefault("to_km", values["from_km"]) != values["from_km"]:
            draft.faults.append(row.fault("from_km", say("a valve stands at from_km; leave to_km empty")))
            row.refused.add("from_km")
    elif values.setdefault("from_km", line.start_km) >= values.setdefault("to_km", line.own_km(line.length_km)):
        draft.faults.append(
            row.fault("to_km", say("expected more than from_km ({from_km:g})", from_km=values["from_km"]))
        )
        row.refused.add("to_km")


def _fits(row: Row, fluid: str, draft: Draft) -> bool:
    values, before = row.values, len(draft.faults)
    name, kind = values["kind"], KINDS[values["kind"]]
    lowest, highest = kind.value
    if fluid not in kind.fluids:
        draft.faults.append(row.fault("kind", say("a {name} makes no sense on a {fluid} line", name=name, fluid=fluid)))
    elif not kind.unit:
        values.pop("value", None)
    elif not lowest <= values.get("value", -1) <= highest:
        draft.faults.append(
            row.fault(
                "value",
                say(
                    "for a {name}, expected {lowest:g} to {highest:g} {unit}",
                    name=name,
                    lowest=lowest,
                    highest=highest,
                    unit=kind.unit,
                ),
            )
        )
    if "factor" in values:
        if name != "score":
            draft.faults.append(row.fault("factor", say("only a score has a factor")))
        elif code := factor_code(row, "factor", fluid, draft):
            values["factor"] = code
    return len(draft.faults) == before
