"""Routes, outlines and areas on the ellipsoid, and the breaks along a line."""
