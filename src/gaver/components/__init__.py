"""What a component model means: its records, its modules, and their states and events."""
