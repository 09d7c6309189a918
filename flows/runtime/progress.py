"""How a run tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with the step under way, the number of tasks done, and the number in all (zero while unknown)."""


def silent(step: str, done: int, total: int) -> None:
    """The progress of a run that nobody watches."""
