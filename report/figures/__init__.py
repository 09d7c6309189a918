"""Charts, maps and plans."""
