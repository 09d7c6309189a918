"""What a release promises, as lines of text. Run with the release's own Python, it writes the files beside it."""

import importlib
import inspect
from importlib.resources import files
from pathlib import Path

import duckdb
import typer

from pipeqra.cli.app import app
from pipeqra.warehouse.schema import migrate

HERE = Path(__file__).parent
FOLDERS = ("cli", "flows", "models", "report", "study", "tasks", "templates", "warehouse")


def modules():
    for folder in FOLDERS:
        root = Path(str(files(f"pipeqra.{folder}")))
        for path in sorted(root.rglob("*.py")):
            if path.stem != "__main__":
                parts = path.relative_to(root).with_suffix("").parts
                yield ".".join(("pipeqra", folder, *parts)).removesuffix(".__init__")


def signature_of(value):
    """None for what is not called, and for a class that takes what a built-in one takes."""
    value = inspect.unwrap(getattr(value, "py_func", getattr(value, "fn", value)))
    try:
        return inspect.signature(value) if callable(value) else None
    except ValueError:
        return None


def call_of(value):
    """`(a, b=, *, c=)`: the names and kinds of the parameters, and which may be left out."""
    if (signature := signature_of(value)) is None:
        return ""
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "")


def names():
    """Each module, and under it its public functions and classes, with their methods and properties."""
    for name in modules():
        yield name
        module = importlib.import_module(name)
        for key, value in vars(module).items():
            is_own = getattr(getattr(value, "fn", value), "__module__", None) == name
            if key.startswith("_") or not callable(value) or not (is_own or key in getattr(module, "__all__", ())):
                continue
            yield f"  {key}{call_of(value)}"
            if inspect.isclass(value):
                for member, held in vars(value).items():
                    if not member.startswith("_") and hasattr(held, "__get__") and not inspect.isdatadescriptor(held):
                        yield f"  {key}.{member}{call_of(getattr(value, member))}"
                    elif not member.startswith("_") and isinstance(held, property):
                        yield f"  {key}.{member}"


def commands():
    """Each command with its arguments in order and its flags. `=` follows a flag that takes a value, `!` a must."""
    group = typer.main.get_command(app)
    for name, command in {"pipeqra": group, **group.commands}.items():
        words = [
            word + "=" * (word.startswith("-") and not parameter.is_flag) + "!" * parameter.required
            for parameter in command.params
            for word in (*parameter.opts, *parameter.secondary_opts)
        ]
        yield " ".join((name, *words))


def columns():
    """Each table and view that a user's SQL can name, with its columns."""
    with duckdb.connect() as connection:
        migrate(connection, 0)
        query = """
            SELECT schema_name || '.' || table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
            WHERE NOT internal AND schema_name != 'store' GROUP BY ALL ORDER BY ALL
        """
        for table, held in connection.execute(query).fetchall():
            yield " ".join((table, *held))


if __name__ == "__main__":
    for lines in (names, commands, columns):
        (HERE / f"{lines.__name__}.txt").write_text("\n".join(lines()) + "\n", encoding="utf-8")
