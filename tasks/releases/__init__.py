"""Stage 4: how much escapes, and how fast."""
