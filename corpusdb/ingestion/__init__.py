"""Getting recordings into a corpus."""
