"""A method names its stages and their weights."""
