"""Stage 7: what an accident costs."""
