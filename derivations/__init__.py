"""One script for each paper: its premises, and the argument that SymPy carries out."""
