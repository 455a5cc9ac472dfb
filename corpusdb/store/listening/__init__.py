"""Stored listening tests. They lie beside the versions, so no rollback takes an answer back, and
a listener never waits for an ingest."""
