"""What the user is told when a command fails, and its exit status."""

import errno

from pipeqra.study.messages.faults import StudyError
from pipeqra.study.messages.language import foreign, joined, say

FAILED, BAD_INPUT, EXCEEDED, INCOMPLETE = 1, 2, 3, 4

_NO_ROOM = ("No space left", "not enough space", "disk is full", "quota exceeded", "File too large")


def explain(error: Exception) -> tuple[str, int]:
    if isinstance(error, StudyError):
        closing = say("{count} {count:fault|faults}; nothing was written.", count=len(error.faults))
        return joined("\n\n", (str(error), closing)), BAD_INPUT
    from pipeqra.report.errors import ReportError
    from pipeqra.warehouse.engine import RequestError, WarehouseError

    if not isinstance(error, RequestError) and any(sign in str(error) for sign in _NO_ROOM):
        advice = say("Earlier runs are whole, and finished stages are kept: make room and run again.")
        cause = foreign(str(error).splitlines()[0])
        return say("Error: there is no room on the disk. {advice} ({cause})", advice=advice, cause=cause), FAILED
    if isinstance(error, OSError) and error.errno in (errno.EACCES, errno.EPERM, errno.EROFS) and error.filename:
        return say("Error: {path} is read-only, or closed to this account.", path=error.filename), FAILED
    if isinstance(error, WarehouseError | ReportError | OSError):
        return say("Error: {error}", error=error), BAD_INPUT if isinstance(error, RequestError) else FAILED
    return say(
        "Error: {kind}: {error}\nSet PIPEQRA_DEBUG=1 to see where it arose.", kind=type(error).__name__, error=error
    ), FAILED
