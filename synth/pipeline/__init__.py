"""The steps of speaking that are the same in every method."""
