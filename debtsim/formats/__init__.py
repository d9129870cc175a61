"""Users' files in, tables out. Internal: the public names are in `debtsim`."""
