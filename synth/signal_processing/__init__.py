"""Work on waveforms and frames that knows nothing of a corpus."""
