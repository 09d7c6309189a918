"""`init` and `check`: before a study is run."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pipeqra.cli.console import as_argument
from pipeqra.cli.options import DEFAULT_WAREHOUSE, Language, MethodOption, SkipOption, StudyArgument
from pipeqra.cli.output import print_rows, print_warnings, tell
from pipeqra.study.messages.faults import StudyError
from pipeqra.study.messages.language import say
from pipeqra.study.starting.starter import DEFAULT_EXAMPLE, example_names, write_example


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    example: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of: {', '.join(example_names())}.")
    ] = DEFAULT_EXAMPLE,
    scores_only: Annotated[
        bool, typer.Option("--scores", help="Only add a sheet of scores to the study in DIR.")
    ] = False,
    workbook: Annotated[
        bool, typer.Option("--workbook", help="Write the study as one workbook, with notes and drop-down lists.")
    ] = False,
    lang: Annotated[Language, typer.Option("--lang", help="Of the workbook's sheets and headers.")] = Language.EN,
) -> None:
    """Write an invented example study to start from, with a sheet of scores to fill in."""
    if scores_only and workbook:
        raise typer.BadParameter(say("cannot be used with --scores"), param_hint="--workbook")
    written = [] if scores_only else write_example(folder, example)
    if scores_only or not any(path.stem == "scores" for path in written):
        from pipeqra.study.starting.score_sheet import write_score_sheet

        written.append(write_score_sheet(folder))
    if workbook:
        from pipeqra.study.starting.workbook import gather_into_workbook

        written = [gather_into_workbook(folder, lang.value), *(path for path in written if path.exists())]
    tell(say("Wrote {names} to {folder}", names=", ".join(path.name for path in written), folder=folder))
    tell(say("Next: pipeqra run {folder}", folder=as_argument(folder)))


def check(
    study: StudyArgument,
    _: Annotated[Path, typer.Option("--warehouse", hidden=True)] = DEFAULT_WAREHOUSE,
    skip_invalid: SkipOption = False,
    method: MethodOption = None,
) -> None:
    """Show how each file of a study is read, and list every fault. Computes and writes nothing."""
    from pipeqra.cli.readings import reading_lines
    from pipeqra.study.checks.skipping import CODE
    from pipeqra.study.documents.reading import gaps
    from pipeqra.study.loading import load_study

    try:
        loaded = load_study(study, skip_invalid=skip_invalid, method=method)
    except StudyError as error:
        tell(*reading_lines(error.readings), sep="\n", file=sys.stderr)
        raise
    lines = loaded.tables["input_pipelines"]
    skipped = [notice.subject_id for notice in loaded.notices if notice.code == CODE]
    state = say("left out for their faults: {names}", names=", ".join(skipped)) if skipped else say("no faults")
    tell(
        say(
            "{name}: {state}. Lines and tanks: {count}, {length_km:,.1f} km.\n",
            name=loaded.settings.name,
            state=state,
            count=len(lines),
            length_km=lines["length_km"].sum(),
        )
    )
    tell("\n".join(reading_lines(loaded.readings)).rstrip())
    if "defaults" in loaded.tables:
        counts = loaded.tables["defaults"].groupby(["table_name", "column_name", "origin"])["value"]
        rows = [
            (*key, len(values), values.iloc[0] if values.nunique() == 1 else say("varies")) for key, values in counts
        ]
        tell(say("\nDefaults that a run will fill in:"))
        print_rows([say("table"), say("column"), say("taken from"), say("rows"), say("value")], rows)
    if missing := gaps(loaded.tables):
        tell(say("\nThe declaration will show these sections as gaps:"), *missing, sep="\n  ")
    print_warnings([str(notice) for notice in loaded.notices])
