"""What surrounds the map: the menus, the bars, the table of targets and the small plots."""
