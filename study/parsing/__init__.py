"""From a study's files to its settings and checked rows."""
