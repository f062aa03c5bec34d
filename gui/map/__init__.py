"""The range-velocity map, with its markers, cursor, cuts and scene editing."""
