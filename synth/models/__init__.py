"""What a voice learns from its corpus, as plain arrays."""
