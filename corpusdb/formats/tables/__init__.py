"""Users' tables. cells.py splits them all, and the other modules find what the columns mean."""
