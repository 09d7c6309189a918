"""Stage 6: who is harmed, and which stretches are dangerous."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
