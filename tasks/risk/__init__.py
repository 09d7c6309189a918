"""Stage 8: consequences weighted by how often they occur."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
