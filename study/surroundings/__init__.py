"""What is around the lines: people, roads, property and water."""
