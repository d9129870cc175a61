"""Users' files in. Internal: the public names are in `debtsim`."""
