"""A method is a named set of constants and stages. Its constants stand in `parameter_files/`, under `methods`."""

DEFAULT_METHOD = "sto-351"
STEADY_METHOD = "sto-351-steady"
METHODS = (DEFAULT_METHOD, STEADY_METHOD)
UNNAMED_METHOD = STEADY_METHOD
"""That of a run in a warehouse of format 1, which names none."""
