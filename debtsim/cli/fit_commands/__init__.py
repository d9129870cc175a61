"""The commands that fit a family of yield curves, one to a module."""
