"""The console without its widgets: the thread that runs the radar, and the data it hands over."""
