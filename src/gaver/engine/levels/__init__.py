"""Results in a symbolic count, for systems whose state is the number of failed units."""
