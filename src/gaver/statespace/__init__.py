"""State tables, their clocks, and their expansion into phases."""
