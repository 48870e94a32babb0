"""Methods for systems in which every time is exponential or runs through phases."""
