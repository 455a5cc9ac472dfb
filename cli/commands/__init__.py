"""One function for each command. Each imports what it needs when it runs."""
