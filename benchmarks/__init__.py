"""Speed, accuracy and endurance, measured outside the test suite."""
