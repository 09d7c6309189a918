"""The formulas: pure functions on arrays, in SI units."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
