"""How many cores a run may use."""

import os

from pipeqra.study.messages.language import say
from pipeqra.warehouse.engine import RequestError

VARIABLE = "PIPEQRA_CORES"


def cores() -> int:
    if not (text := os.environ.get(VARIABLE)):
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not (text.isdecimal() and int(text)):
        raise RequestError(say("{variable} must be a whole number from 1, not {text!r}", variable=VARIABLE, text=text))
    return int(text)
