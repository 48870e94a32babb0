"""What a generated module imports."""
