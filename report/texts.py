"""The operator's own sections, from Markdown to HTML."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from markdown_it.token import Token
from markupsafe import Markup

from pipeqra.study.documents.markdown import picture_name, reader


def own_texts(documents: Sequence[Any], language: str) -> dict[str, str]:
    """Of the rows of `input_documents`. A file in the language goes before one that serves both."""
    texts = (row for row in documents if row.kind == "text" and row.language in ("", language) and row.content.strip())
    return {row.name: row.content for row in sorted(texts, key=lambda row: row.language)}


def text_html(text: str, pictures: Mapping[str, str], caption: Callable[[str], str]) -> Markup:
    """The text never passes through Jinja. Its headings rank below the document's own."""

    def image(_: Any, tokens: Sequence[Token], index: int, *__: Any) -> str:
        token = tokens[index]
        shown = Markup('<span class="picture"><img src="{}" alt="">{}</span>')
        return shown.format(pictures[picture_name(token)], caption(token.content) if token.content else "")

    markdown = reader()
    markdown.add_render_rule("image", image)
    tokens = markdown.parse(text)
    for token in tokens:
        if token.type in ("heading_open", "heading_close"):
            token.tag = "h5"
    return Markup(markdown.renderer.render(tokens, markdown.options, {}))
