"""From a Derivation to NumPy code and LaTeX."""
