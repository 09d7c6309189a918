"""From a file's bytes to grids of cells and shapes, one module for each format."""
