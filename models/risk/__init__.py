"""Risk from frequencies and consequences, and what it is judged by."""
