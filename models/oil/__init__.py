"""A liquid in a line, its leak and drainage, its pool and its vapour."""
