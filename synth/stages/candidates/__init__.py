"""Which units could serve, found by SQL with back-off."""
