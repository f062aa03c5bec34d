"""From `Settings`, which are what the user asked for, to a `Plan`, which is what will be done."""
