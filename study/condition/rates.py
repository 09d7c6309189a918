"""Where each section's base rate comes from."""

import math
from collections.abc import Mapping
from typing import Any

from pipeqra.models.frequency.accident_rate import least_count
from pipeqra.study.draft import Draft
from pipeqra.study.messages.language import say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parameters.registry import Values
from pipeqra.study.parsing.tables import Table
from pipeqra.study.pipes.lines import Line, Lines
from pipeqra.study.schema import FLUIDS

RATE = "accidents_per_1000km_year"
LEAST_SHARE = 0.01
"""Of the method's rate. A rate per km in a column per 1000 km is a thousandth of it; a new pipe's is about a tenth."""


class BaseRates:
    """A rate or a fault tree that is given; or else the study's statistics; or else the method's rate."""

    def __init__(self, statistics: Table, lines: Lines, draft: Draft) -> None:
        self._draft = draft
        lines.rows_by_line(statistics)
        self._rows = [row for row in statistics.rows if not row.refused]
        fluids = {line.fluid for line in lines.by_id.values()}
        for row in self._rows:
            if len(fluids) > 1 and not {"pipeline_id", "fluid"} & row.values.keys():
                draft.faults.append(
                    row.fault("fluid", say("the study has gas and oil; say which these accidents are of"))
                )

    def fill(self, line: Line, section: dict[str, Any]) -> None:
        service = line.row.values.get("service", "trunk")
        base = f"frequency.{f'{service}_oil' if line.fluid == 'oil' else 'gas'}_base_per_1000km_year"
        self._fill(line, section, service, base)
        if line.fluid in FLUIDS:
            _warn_if_low(section, line.fluid, self._draft.values.number(base), self._draft)

    def _fill(self, line: Line, section: dict[str, Any], service: str, base: str) -> None:
        draft, givers = self._draft, section["given_by"]
        if "design_wall_mm" in section:
            section["wall_ratio"] = section["wall_mm"] / section["design_wall_mm"]
        if {RATE, "fault_tree"} <= section.keys():
            # What a section gives overrides what its line gives, but one level cannot give both.
            if (RATE in givers) == ("fault_tree" in givers):
                draft.faults.append(givers.get(RATE, line.row).fault(RATE, say("give either this or a fault_tree")))
            del section["fault_tree" if RATE in givers else RATE]
        if {RATE, "fault_tree"} & section.keys():
            section["rate_basis"] = "given" if RATE in section else "fault_tree"
            return
        if section["status"] == "designed" and service == "trunk":
            factor = "frequency.designed_trunk_oil_factor" if line.fluid == "oil" else "frequency.designed_gas_factor"
            section["designed_factor"] = draft.values.number(factor)
        own = [row.values for row in self._rows if row.values.get("pipeline_id") == line.id]
        alike = {"pipeline_id": None, "fluid": line.fluid, "service": service}
        own = own or [r.values for r in self._rows if all(r.values.get(key, it) == it for key, it in alike.items())]
        if own:
            section["rate_basis"] = "statistics"
            section["counted_accidents"] = sum(row["accidents"] for row in own)
            section["exposure_km_years"] = sum(row["exposure_km_years"] for row in own)
            if not section["counted_accidents"]:
                draft.notices.append(notice("no_accidents", line.id))
            elif section["counted_accidents"] < (least := least_count(draft.values.number("frequency.confidence"))):
                draft.notices.append(notice("few_accidents", line.id, count=round(least, 2)))
        else:
            section |= {"rate_basis": "default", RATE: draft.given_or({}, "pipelines", line.id, RATE, base)}


def _warn_if_low(section: Mapping[str, Any], fluid: str, usual: float, draft: Draft) -> None:
    """`usual` is the method's rate for the line. That of a fault tree is not known yet."""
    if section["rate_basis"] != "fault_tree" and (rate := _rate(section, fluid, draft.values)) < LEAST_SHARE * usual:
        draft.notices.append(notice("low_rate", section["pipeline_id"], rate=float(f"{rate:.2g}"), usual=usual))


def _rate(section: Mapping[str, Any], fluid: str, values: Values) -> float:
    """With what the study multiplies it by."""
    if section["rate_basis"] == "statistics":
        count = max(section["counted_accidents"], least_count(values.number("frequency.confidence")))
        base = 1e3 * count / section["exposure_km_years"]
    else:
        base = section[RATE]
    mean = values.number(f"scores.{fluid}_mean")
    factors = (section.get(f"{name}_factor", 1.0) for name in ("region", "age", "category"))
    return float(base * math.prod(factors) * section.get("score", mean) / mean)
