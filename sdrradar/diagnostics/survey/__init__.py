"""A band's occupancy: `sweep` tunes the radio, `occupancy` and `choice` measure, `wording` says."""
