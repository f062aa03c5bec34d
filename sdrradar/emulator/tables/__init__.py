"""The tables of a scene file, with their keys and limits."""
