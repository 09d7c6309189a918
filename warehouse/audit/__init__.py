"""Whether recorded runs are as they were, and how two of them differ."""
