"""Gas in a line, its outflow, its dispersion, and the burst of its pipe."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
