"""Methods for general clocks that run side by side."""
