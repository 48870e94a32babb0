"""The regenerative engine: from a state table to a Derivation."""
