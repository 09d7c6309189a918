"""What a study gives for the declaration alone: the operator's texts, their pictures, templates and maps."""

import base64
from collections.abc import Iterator, Mapping
from importlib.resources import files
from pathlib import Path

import pandas as pd

from pipeqra.study.documents.rasters import add_rasters, opened_image
from pipeqra.study.draft import Draft
from pipeqra.study.formats.decoding import decode
from pipeqra.study.messages.faults import Fault, UnreadableError, suggestion
from pipeqra.study.messages.language import foreign, say
from pipeqra.study.messages.notices import notice
from pipeqra.study.parsing.settings import LANGUAGES

TEXTS, TEMPLATES, MAPS = "declaration", "templates", "maps"
SECTIONS = {
    "operator": say("the operator and the facility"),
    "location": say("the location and its natural hazards"),
    "process": say("the process"),
    "operation": say("safe operation"),
    "emergency": say("readiness for accidents"),
    "measures": say("the measures that the operator plans"),
    "safeguards": say("the technical safeguards"),
    "history": say("past accidents"),
    "activity": say("the operator's activity, for the public"),
    "warning": say("how people are warned"),
    "actions": say("what people must do"),
}
DETAILS = ("name", "facility", "register_number", "address", "head", "contact", "phone")
"""The keys of [operator] whose absence is a gap."""
_PICTURES = (".png", ".jpg", ".jpeg")


def add_documents(folder: Path, draft: Draft) -> list[Path]:
    """Record the operator's texts, templates and rasters, and return the files that were read."""
    texts, templates, maps = (list(_files(folder, name, draft)) for name in (TEXTS, TEMPLATES, MAPS))
    read = []
    for paths, record in ((texts, _text_or_picture), (templates, _template)):
        for path in paths:
            file = path.relative_to(folder).as_posix()
            try:
                if row := record(path, file.partition("/")[2]):
                    draft.records["input_documents"].append(row | {"source_file": file})
                    read.append(path)
                else:
                    draft.notices.append(notice("unused_file", file))
            except (UnreadableError, OSError) as error:
                draft.faults.append(Fault(file, None, None, str(error)))
    draft.faults += _faults_between(draft.records["input_documents"])
    return read + add_rasters(folder, maps, draft)


def gaps(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """The operator's sections and details that a study lacks, in the language of its report."""
    details = dict(tables["study_details"][["key", "value"]].to_numpy().tolist())
    given = set()
    if (found := tables.get("input_documents")) is not None:
        is_shown = (found["kind"] == "text") & found["language"].isin(["", details["language"]])
        given = set(found[is_shown & (found["content"].str.strip() != "")]["name"])
    lines = [f"{TEXTS}/{name}.md: " + about for name, about in SECTIONS.items() if name not in given]
    if keys := [key for key in DETAILS if not details.get(f"operator.{key}")]:
        lines.append(f"study.toml, [operator]: {', '.join(keys)}")
    return lines


def _files(folder: Path, name: str, draft: Draft) -> Iterator[Path]:
    """A link that leaves the study is refused, as its target would be copied into the warehouse and the PDF."""
    for path in sorted((folder / name).rglob("*")):
        inner = path.relative_to(folder)
        if any(part.startswith((".", "~$")) for part in inner.parts):
            continue
        if not path.resolve().is_relative_to(folder.resolve()):
            draft.faults.append(
                Fault(inner.as_posix(), None, None, say("is a link out of the study; copy the file in"))
            )
        elif path.is_file():
            yield path


def _text_or_picture(path: Path, name: str) -> dict[str, str] | None:
    if path.suffix.lower() in _PICTURES:
        data = path.read_bytes()
        with opened_image(data, ("PNG", "JPEG")) as image:
            uri = f"data:{image.get_format_mimetype()};base64,{base64.b64encode(data).decode()}"
        return {"kind": "image", "name": name, "language": "", "content": uri}
    section, _, language = name.casefold().removesuffix(path.suffix.casefold()).partition(".")
    if path.suffix.lower() != ".md":
        return None
    if section not in SECTIONS:
        raise UnreadableError(say("the declaration has no such section{hint}", hint=suggestion(section, SECTIONS)))
    if language not in ("", *LANGUAGES):
        raise UnreadableError(say("expected {section}.md, {section}.ru.md or {section}.en.md", section=section))
    return {"kind": "text", "name": section, "language": language, "content": _text(path)}


def _template(path: Path, name: str) -> dict[str, str] | None:
    if path.suffix not in (".html", ".css"):
        return None
    return {"kind": "template", "name": name, "language": "", "content": _text(path)}


def _text(path: Path) -> str:
    data = path.read_bytes()
    return decode(data)[0].replace("\r\n", "\n") if data.strip() else ""


def _faults_between(rows: list[dict[str, str]]) -> Iterator[Fault]:
    """What would otherwise drop out of the PDF in silence, or stop it only after the run."""
    pictures = {row["name"] for row in rows if row["kind"] == "image"}
    seen: dict[tuple[str, str], str] = {}
    for row in (row for row in rows if row["kind"] == "text"):
        file = row["source_file"]
        if (first := seen.setdefault((row["name"], row["language"]), file)) != file:
            yield Fault(file, None, None, say("{first} holds this section too; keep one", first=first))
        for source in _pictures_in(row["content"]):
            if source not in pictures:
                yield Fault(
                    file,
                    None,
                    None,
                    say("the picture {source!r} is not a PNG or JPEG file in {texts}/", source=source, texts=TEXTS),
                )
    if templates := [row for row in rows if row["kind"] == "template"]:
        yield from _template_faults(templates)


def _pictures_in(text: str) -> Iterator[str]:
    from pipeqra.study.documents.markdown import picture_name, reader

    for block in reader().parse(text):
        yield from (picture_name(token) for token in block.children or [] if token.type == "image")


def _template_faults(templates: list[dict[str, str]]) -> Iterator[Fault]:
    from jinja2 import Environment, TemplateSyntaxError, meta

    shipped = Path(str(files("pipeqra.templates")))
    known = {path.relative_to(shipped).as_posix() for path in shipped.rglob("*") if path.suffix in (".html", ".css")}
    named: set[str | None] = set()
    for row in templates:
        try:
            named.update(meta.find_referenced_templates(Environment().parse(row["content"])))
        except TemplateSyntaxError as error:
            yield Fault(
                row["source_file"],
                error.lineno,
                None,
                say("not a valid template: {message}", message=foreign(error.message)),
            )
    for row in templates:
        if row["name"] not in known | named:
            message = say("replaces no template, and none includes it") + suggestion(row["name"], sorted(known))
            yield Fault(row["source_file"], None, None, message)
