"""The theme, inputs and plotting parts that the map, the dialogs and the panels share."""
