"""Stage 9: risk against its limits, the setbacks, and what measures achieve."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
