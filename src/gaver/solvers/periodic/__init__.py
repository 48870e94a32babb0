"""Methods for timers that keep to the calendar."""
