"""Data in, model parameters out. Internal: the public names are in `debtsim`."""
