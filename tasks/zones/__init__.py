"""Stage 5: the footprints of each release, and how far they reach."""
