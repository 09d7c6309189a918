"""Types for the rows that stages read, so that mypy sees a misspelt column."""
