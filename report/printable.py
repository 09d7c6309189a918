"""A study's text as a page can hold it. The warehouse and the exports keep all of it."""

import re
from collections.abc import Sequence

from markupsafe import escape

from pipeqra.warehouse import schema
from pipeqra.warehouse.engine import Connection
from pipeqra.warehouse.messages import printable

LONGEST_NAME = 250
"""A longer one is set in a narrow column on many pages, at a cost that grows as its square."""
_NAMING = re.compile(r"(.*_)?(name|id)|variant|tree|node")
_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


def long_names(connection: Connection) -> list[str]:
    """Of the run that the connection shows, the longest first."""
    columns = [
        (f"warehouse.main.{table}", column.name)
        for table, columns in schema.tables().items()
        for column in columns
        if table.startswith("input_") and column.type == "VARCHAR" and _NAMING.fullmatch(column.name)
    ]
    query = " UNION ".join(
        f'SELECT "{name}" FROM {table} WHERE length("{name}") > {LONGEST_NAME}'
        for table, name in [("run", "study_name"), *columns]
    )
    return sorted((name for [name] in connection.execute(query).fetchall()), key=lambda name: (-len(name), name))


def fit_to_print(html: str, names: Sequence[str] = ()) -> str:
    """Without the characters that XML, and so the PDF's metadata, forbids; and with these names cut short."""
    cuts = {str(escape(name)): str(escape(name[: LONGEST_NAME - 1] + "…")) for name in names}

    def cut(found: re.Match[str]) -> str:
        text = found[0]
        for whole, short in cuts.items():
            text = text.replace(whole, short)
        return text

    # Between tags only, as a picture's base64 may hold any run of letters.
    html = re.sub(rf"(?<=>)[^<]{{{LONGEST_NAME},}}", cut, html) if cuts else html
    return _NOT_XML.sub("\ufffd", printable(html))
