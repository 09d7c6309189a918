"""The files that a run is written to: PDF, XLSX and GeoPackage."""
