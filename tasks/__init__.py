"""One cached Prefect task per stage: tables in, tables out."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
