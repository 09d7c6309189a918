"""The constants of the method: their values, sources, grades and plausible ranges."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
