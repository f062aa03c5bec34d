"""The views that can take the map's place, and the stack that holds them with it."""
