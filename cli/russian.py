"""Typer's help and usage errors in Russian. Typer has no translations, so its finished text is reworded."""

import io
import sys
from typing import Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

from pipeqra.study.messages.language import foreign, recalled, spoken, user_language

WIDTH = 75
"""Leaves room in 80 columns for Russian words that replace shorter ones after the lines are broken."""


class Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        _reword(self)
        return _frame(super().get_help(ctx))


class Group(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        for command in (self, *self.commands.values()):
            _reword(command)
        return _frame(super().get_help(ctx))

    def main(self, *arguments: Any, **options: Any) -> Any:
        if user_language() == "en" or not options.get("standalone_mode", True):
            return super().main(*arguments, **options)
        options.update(standalone_mode=False, max_content_width=WIDTH)
        try:
            sys.exit(super().main(*arguments, **options) or 0)
        except typer.Abort:
            print(_frame("Aborted!"), file=sys.stderr)
            sys.exit(1)
        except Exception as error:
            # The class of usage errors is Click's in older releases of Typer, and private in newer ones.
            if hasattr(error, "format_message"):
                _refuse(error)
            raise


def _refuse(error: Any) -> NoReturn:
    error.message, text = spoken(error.message), io.StringIO()
    error.show(text)
    print(_frame(text.getvalue()), end="", file=sys.stderr)
    sys.exit(error.exit_code)


def _reword(command: Any) -> None:
    command.epilog = command.epilog and spoken(recalled(command.epilog))
    for owner in (command, *command.params):
        owner.help = owner.help and spoken(recalled(owner.help))
    if user_language() == "ru" and command.help:
        # Typer would cut the line short, and few Russian sentences fit.
        command.short_help = command.help.partition(". ")[0].rstrip(".") + "."


def _frame(text: str) -> str:
    return spoken(foreign(text, "typer"))
