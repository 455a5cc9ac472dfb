"""The public functions, which the commands call too. They lie apart, so that each loads little."""
