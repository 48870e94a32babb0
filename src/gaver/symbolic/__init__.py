"""The Derivation record, and the symbolic rules that derivations use."""
