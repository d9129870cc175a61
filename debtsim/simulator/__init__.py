"""Request in, result out. Internal: the public names are in `debtsim`."""

__version__ = "0.2.0"
