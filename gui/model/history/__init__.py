"""What is kept of past frames, each in bounded memory: pictures against time, and the run's log."""
