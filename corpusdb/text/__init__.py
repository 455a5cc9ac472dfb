"""Text to words, syllables and phones."""
