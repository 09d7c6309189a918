"""DuckDB: the schema, the stage cache and the run ledger."""

from pipeqra.compat import keep_old_paths

keep_old_paths(__name__)
