"""Models as the arrays that the event loop reads."""
