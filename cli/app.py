"""The `pipeqra` command. Each command imports what it needs only when it runs, so that `--help` is quick."""

import gc
import io
import os
import signal
import sys
from typing import Annotated

import typer

from pipeqra.cli.commands import advising, assessing, auditing, exporting, operating, reading, starting
from pipeqra.cli.console import text_only
from pipeqra.cli.failures import explain
from pipeqra.cli.output import tell
from pipeqra.cli.russian import Command, Group
from pipeqra.warehouse.library_caches import place_caches
from pipeqra.warehouse.messages import log_to_stderr

app = typer.Typer(
    cls=Group,
    help="Accident risk of trunk pipeline networks by the Russian methods.",
    epilog="Exit status: 0 done, 1 failed, 2 bad input, 3 a limit is exceeded (with --fail-on-exceed), "
    "4 the assessment is incomplete (with --fail-on-incomplete).",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    starting.init,
    starting.check,
    assessing.run,
    assessing.report,
    exporting.export,
    advising.advise,
    reading.query,
    reading.runs,
    reading.parameters,
    auditing.diff,
    auditing.explain,
    auditing.verify,
    operating.serve,
    operating.prune,
):
    app.command(cls=Command)(command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        tell(f"pipeqra {version('pipeqra')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # Redirected output would otherwise be in the system's code page, which may lack the users' letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    log_to_stderr()
    place_caches()
    # The libraries and a study are millions of objects and little garbage, which by default is sought every 700.
    gc.set_threshold(100_000)
    # Ending by an exception lets a run stop its Prefect server.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with text_only():
            app(prog_name="pipeqra")
    except Exception as error:
        if os.environ.get("PIPEQRA_DEBUG"):
            raise
        message, status = explain(error)
        with text_only():
            tell(message, file=sys.stderr)
        sys.exit(status)
