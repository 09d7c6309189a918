"""Measures, and what each changes in a line's inputs."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
