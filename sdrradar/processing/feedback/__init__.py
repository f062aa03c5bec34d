"""Decision feedback, which keeps holes and the phase-noise filter from distorting strong echoes."""
