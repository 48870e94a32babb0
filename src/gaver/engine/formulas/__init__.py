"""A result as one whole formula, put together from the steps or from the state table."""
