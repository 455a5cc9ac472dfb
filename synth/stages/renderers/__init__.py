"""From chosen units to a waveform."""
