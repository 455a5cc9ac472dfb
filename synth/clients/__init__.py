"""What uses a voice: files, batches, training and reports."""
