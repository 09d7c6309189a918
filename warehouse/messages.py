"""What the product has to say on the way, such as that it is waiting. It goes through the logger `pipeqra`."""

import logging
import os
import re
import sys
import warnings

from pipeqra.study.messages.language import foreign, say, spoken

# All control characters but the tab and the line feed, and the marks that reverse the text after them.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """With a space for each character that would command a terminal."""
    return _CONTROLS.sub(" ", text.replace("\r\n", "\n"))


class _Stderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # The stream is looked up each time, as a progress bar replaces it.
        message = foreign(record.getMessage()) if record.levelno == logging.ERROR else record.getMessage()
        prefix = {logging.WARNING: say("Warning: "), logging.ERROR: say("Error: ")}.get(record.levelno, "")
        print(printable(spoken(prefix + message)), file=sys.stderr, flush=True)


def log_to_stderr() -> None:
    """For a process that is ours. A program that imports the product keeps its own logging."""
    logger = logging.getLogger("pipeqra")
    logger.handlers, logger.propagate = [_Stderr()], False
    logger.setLevel(logging.INFO)
    if not (os.environ.get("PIPEQRA_DEBUG") or sys.warnoptions):
        # Libraries' warnings are for programmers. Child processes read the variable.
        warnings.simplefilter("ignore")
        os.environ["PYTHONWARNINGS"] = "ignore"
    if not os.environ.get("PIPEQRA_DEBUG") and os.environ.get("PREFECT_LOGGING_LEVEL", "CRITICAL") == "CRITICAL":
        # So are their logs. With a handler here, neither Python nor Prefect adds one that prints.
        logging.basicConfig(handlers=[logging.NullHandler()])
