"""The Markdown of the operator's texts."""

from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token


def reader() -> MarkdownIt:
    """CommonMark with tables. HTML and links stay as they were typed."""
    return MarkdownIt("commonmark", {"html": False}).enable("table").disable(["link", "autolink", "reference"])


def picture_name(token: Token) -> str:
    """The file that an image token names, within the folder of texts."""
    return unquote(str(token.attrs["src"])).removeprefix("./")
