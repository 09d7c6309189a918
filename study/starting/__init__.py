"""What a new study starts from: examples, blank sheets and the reference of columns."""
