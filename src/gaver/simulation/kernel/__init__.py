"""The event loop, which Numba compiles. Its functions share one structure, declared in state.py."""
