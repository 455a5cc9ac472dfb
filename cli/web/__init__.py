"""`corpus serve`: the HTTP API, and in static/ the workbench that uses it."""
