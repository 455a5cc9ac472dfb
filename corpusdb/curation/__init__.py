"""Flags, annotations and the other things that users decide about units."""
