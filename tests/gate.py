"""The command, held at a point until its standard input closes. A test can then strike at a known moment."""

import sys
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE

from history import read_until, started

REACHED = "the gate is reached"
WAITING = "waiting"
"""As a point: the tasks are all submitted, and none has been heard of."""


@contextmanager
def held(point, *arguments, environment=None, **options):
    """`point` is a stage that has something to compute, or WAITING. `communicate` lets the command go on."""
    variables = {"PYTHONPATH": str(Path(__file__).parent)} | (environment or {})
    with started(point, *arguments, module="gate", environment=variables, stdin=PIPE, **options) as process:
        read_until(process, REACHED)
        yield process


def _hold():
    print(REACHED, flush=True)
    sys.stdin.read()


def _main():
    from pipeqra.cli.app import main
    from pipeqra.flows.runtime import server
    from pipeqra.flows.runtime.processes import Processes

    point, do, configure = sys.argv.pop(1), Processes.do, server.configure

    def do_later(processes, work):
        if work.name == point:
            _hold()
        do(processes, work)

    def configure_and_patch(home):
        """Prefect may be imported only once it has its settings."""
        configure(home)
        from pipeqra.flows.runtime.graph import Graph

        wait, server.configure = Graph.wait, configure
        Graph.wait = lambda *arguments: (_hold(), wait(*arguments))

    Processes.do = do_later
    if point == WAITING:
        server.configure = configure_and_patch
    main()


if __name__ == "__main__":
    _main()
