"""One speaker's units, frames and recordings, as read from the corpus."""
