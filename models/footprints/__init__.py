"""An effect around one break as a table, and what such tables do to points and areas."""
