"""Pronunciations of words that no lexicon lists."""
