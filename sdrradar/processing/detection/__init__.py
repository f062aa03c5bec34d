"""Finding the peaks of a map that neither noise, clutter nor a stronger echo explains."""
