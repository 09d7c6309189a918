"""Stage 1: what each segment holds, and how it can leak."""
