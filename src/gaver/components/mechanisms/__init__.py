"""What acts on a module's units. Each mechanism declares its keys, its state and its events."""
