"""Phone sets, word lists and other small tables."""
