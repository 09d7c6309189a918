"""The models that the run used, with the values of their constants written into their formulas."""

import re
from typing import Any

from pipeqra.report.figures.gas_fire import follows_flow
from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.study.data_files import toml_files

_WORKS = {
    "order414": "any",
    "sto351": "any",
    "lisanov": "any",
    "kozlitin": "oil",
    "larionov": "seismic_maps",
    "shotsky": "stress_results",
    "mchs404": "gas",
    "mchs533": "any",
    "law123": "oil",
    "order87": "oil",
}
"""The list of sources, each with what a run must have for it to be cited."""
_OIL_SWITCHES = ("pool.reutt_factor", "pool_fire.use_smoke_formula")
_CONSTANT = re.compile(r"\[([a-z_]+\.\w+)(?::(\d))?\]")


def gather(results: Results, words: Words) -> dict[str, Any]:
    used = {"any", *(line.fluid for line in results.rows("ranked_lines"))}
    used |= {row.model for row in results.rows("outflow_models")}
    used |= {name for name in ("seismic_maps", "stress_results", "input_tanks") if len(results.table(name))}
    used |= {"oil_line" for line in results.rows("ranked_lines") if line.fluid == "oil" and line.length_km}
    used |= {"following_fire" if follows_flow(results) else "steady_fire"} if "gas" in used else set()
    switches = ["people.simplified_counts", *(_OIL_SWITCHES if "oil" in used else ())]
    used |= {name for name in switches if results.parameter(name)}
    models = toml_files(".", "pipeqra.templates")["formulas"]
    return {
        "models": [_stated(name, own, results, words) for name, own in models.items() if own["when"] in used],
        "sources": [words.term("works", name) for name, when in _WORKS.items() if when in used],
    }


def _stated(name: str, model: dict[str, Any], results: Results, words: Words) -> dict[str, Any]:
    def value(found: re.Match[str]) -> str:
        number = results.parameter_list(found[1])[int(found[2] or 0)]
        mark = {"assumed": "__", "study": "**"}.get(results.parameter_rows[found[1]].grade, "")
        return f"{mark}{words.number(number, 6)}{mark}"

    # A run by an earlier version lacks the constants of the formulas that it did not have.
    used = [own for own in model["formulas"] if all(key in results.parameter_rows for key, _ in _CONSTANT.findall(own))]
    return {"name": name, "formulas": [_CONSTANT.sub(value, words.decimals(formula)) for formula in used]}
