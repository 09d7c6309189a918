"""Reading and checking what users bring; the parameters; the example studies."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
