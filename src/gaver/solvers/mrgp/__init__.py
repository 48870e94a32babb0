"""Methods for the Markov renewal equation: one general clock at a time."""
