"""Measuring voices against recordings, and fitting their weights."""
