"""The cheapest path through the candidates."""
