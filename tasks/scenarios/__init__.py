"""Stage 3: what can follow an accident, and how likely each outcome is."""
