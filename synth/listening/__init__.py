"""Listening tests: defining one, taking listeners through it, and what their answers add up to."""
