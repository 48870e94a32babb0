"""Independent checks: simulation and high-precision inversion."""
