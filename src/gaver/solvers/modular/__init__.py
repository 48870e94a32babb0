"""Component models: from equipment to the tables of its modules, and from those to the whole."""
