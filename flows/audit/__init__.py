"""Where a recorded figure came from, and whether it comes out the same again."""
