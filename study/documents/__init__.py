"""What a study gives for the declaration alone: texts, pictures and maps."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
