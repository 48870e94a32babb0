"""Markov chains that jump at the epochs of timers, as under periodic inspections."""
