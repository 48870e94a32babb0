"""A user's model, from Python or from a file."""
