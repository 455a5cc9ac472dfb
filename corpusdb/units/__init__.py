"""From a script and its signal to rows of the unit tables, and back."""
