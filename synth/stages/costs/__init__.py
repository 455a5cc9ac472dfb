"""How well a unit fits its target and its neighbour."""
