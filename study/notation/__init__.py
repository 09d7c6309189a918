"""How people write one value or name: numbers, units, coordinates and words."""
