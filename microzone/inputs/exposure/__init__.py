"""People, buildings and their fragility curves."""
