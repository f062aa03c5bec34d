"""A module for each subcommand, and the radio test that `doctor` runs."""
