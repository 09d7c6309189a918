"""Checks of a study as a whole, once its tables are read."""
