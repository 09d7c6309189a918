"""The report as HTML."""

import traceback
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from pipeqra.report.errors import ReportError
from pipeqra.report.outline import with_outline
from pipeqra.report.parts import (
    assumptions,
    distance,
    facility,
    frequency,
    gas,
    lines,
    measures,
    models,
    oil,
    places,
    risk_map,
    social,
    summary,
    uncertainty,
    worked,
)
from pipeqra.report.results import Results
from pipeqra.report.sandbox import Sandbox
from pipeqra.report.texts import own_texts, text_html
from pipeqra.report.words import Words
from pipeqra.study.messages.language import say
from pipeqra.warehouse.codecs import rows

Gather = Callable[[Results, Words], dict[str, Any] | None]

PARTS: dict[str, Gather] = {
    "summary": summary.gather,
    "facility": facility.gather,
    "places": places.gather,
    "risk_map": risk_map.gather,
    "distance": distance.gather,
    "social": social.gather,
    "lines": lines.gather,
    "frequency": frequency.gather,
    "gas": gas.gather,
    "oil": oil.gather,
    "models": models.gather,
    "worked": worked.gather,
    "measures": measures.gather,
    "uncertainty": uncertainty.gather,
    "assumptions": assumptions.gather,
}
"""The templates set their order. A part that gathers None has nothing to say of this run, and is left out."""


@dataclass(frozen=True)
class Document:
    """All that the report shows, read from the warehouse. Its figures are drawn only when it is rendered."""

    run: Any
    words: Words
    parts: dict[str, dict[str, Any]]
    own_files: list[Any]
    """The rows of `input_documents`."""

    @classmethod
    def gather(cls, results: Results, language: str | None) -> "Document":
        words = Words(language or results.details["language"])
        parts = {name: gather(results, words) for name, gather in PARTS.items()}
        own_files = rows(results.table("input_documents").sort_values("source_file"))
        return cls(results.run, words, {name: part for name, part in parts.items() if part is not None}, own_files)

    def html(self, wanted: str = "all") -> str:
        """`wanted` is `all`, `declaration`, `note` or `sheet`."""
        words, texts = self.words, own_texts(self.own_files, self.words.language)
        overrides, pictures = (
            {row.name: row.content for row in self.own_files if row.kind == kind} for kind in ("template", "image")
        )
        counts: Counter[str] = Counter()

        def next_number(kind: str) -> int:
            counts[kind] += 1
            return counts[kind]

        def caption(title: str) -> str:
            return words("common.figure", number=next_number("figure"), title=title)

        def own_text(name: str) -> Markup | None:
            return text_html(texts[name], pictures, caption) if name in texts else None

        environment = Sandbox(overrides)
        environment.globals |= {"t": words, "next_number": next_number, "own_text": own_text, "pictures": pictures}
        environment.globals |= {"run": self.run, "parts": self.parts, "wanted": wanted, "overridden": list(overrides)}
        environment.filters |= {"fixed": words.fixed, "number": words.number, "scientific": words.scientific}
        environment.filters["formula"] = words.formula
        try:
            return with_outline(environment.get_template("report.html").render())
        except Exception as error:
            if not overrides:
                raise
            own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == "<template>"]
            raise ReportError(
                say(
                    "run {run_id} is recorded, but the study's templates ({names}) fail{where}: {kind}: {error}",
                    run_id=self.run.run_id,
                    names=", ".join(overrides),
                    where=say(" at line {line}", line=own[-1].lineno) if own else "",
                    kind=type(error).__name__,
                    error=error,
                )
            ) from None
