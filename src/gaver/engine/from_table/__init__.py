"""Results that no step gives, solved from the state table once the laws are known."""
