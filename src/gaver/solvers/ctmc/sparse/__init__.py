"""Markov chains as sparse arrays, up to millions of states. No move becomes a Python object."""
