"""Views, candidate lookups and summaries."""
