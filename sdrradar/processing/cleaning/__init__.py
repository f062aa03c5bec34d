"""Finding the samples that cannot be trusted."""
