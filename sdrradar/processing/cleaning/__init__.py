"""Finding the samples that cannot be trusted, and removing other transmitters."""
