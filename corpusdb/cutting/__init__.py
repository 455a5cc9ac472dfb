"""Finding the sentences of a loose text in a long recording."""
