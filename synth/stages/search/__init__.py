"""Which candidates reach the search for the cheapest path."""
