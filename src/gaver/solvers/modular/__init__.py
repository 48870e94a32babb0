"""Component models: from equipment to the tables of its parts, and from those to the whole."""
